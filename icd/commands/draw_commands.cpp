// Draws, dispatches and attachment clears, the buffers that draws read, and conditional rendering.
#include <algorithm>

#include "base/errors.hpp"
#include "icd/commands/command_buffer.hpp"
#include "icd/commands/dynamic_state.hpp"
#include "icd/commands/recording_state.hpp"
#include "icd/failure.hpp"
#include "icd/objects/buffer.hpp"
#include "raster/mesh/segments.hpp"

namespace swivel::icd {
namespace {

void checkCanDraw(CommandBuffer& commands, bool indexed, bool meshTasks = false) {
  RecordingState& state = commands.state();
  if (!state.inPass) {
    throw InvalidUsage("VUID-vkCmdDraw-renderpass", "no render pass instance is active; begin one first");
  }
  state.checks.checkDraw(commands, indexed, meshTasks);
}

raster::BufferRange rangeOf(const Buffer* buffer, VkDeviceSize offset, VkDeviceSize size) {
  const std::span<std::byte> bytes = buffer ? buffer->clamped(offset, size) : std::span<std::byte>();
  return {bytes.data(), bytes.size()};
}

void recordDraw(CommandBuffer& commands, const raster::DrawRange& range) {
  checkCanDraw(commands, range.indexed);
  commands.record(cmd::Draw{range});
}

// Only the first of `draws` is where the span says: the others follow at `stride`.
template <typename Draw, typename ToArguments>
void recordDraws(CommandBuffer& commands, std::span<const Draw> draws, size_t stride, ToArguments toArguments) {
  const auto* bytes = reinterpret_cast<const std::byte*>(draws.data());
  for (uint32_t index = 0; index < draws.size(); ++index) {
    raster::DrawRange range = cmd::rangeOf(toArguments(*reinterpret_cast<const Draw*>(bytes + index * stride)));
    range.drawIndex = index;
    recordDraw(commands, range);
  }
}

// `count` is null when there are always `maxCount` draws.
template <typename Arguments>
void recordIndirectDraws(CommandBuffer& commands, const Buffer& buffer, VkDeviceSize offset, uint32_t maxCount,
                         uint32_t stride, const std::byte* count = nullptr) {
  constexpr bool kIndexed = std::is_same_v<Arguments, VkDrawIndexedIndirectCommand>;
  constexpr bool kMeshTasks = std::is_same_v<Arguments, VkDrawMeshTasksIndirectCommandEXT>;
  checkCanDraw(commands, kIndexed, kMeshTasks);
  if (maxCount == 0) return;
  const VkDeviceSize size = VkDeviceSize(maxCount - 1) * stride + sizeof(Arguments);
  const std::span<const std::byte> bytes =
      count ? buffer.clamped(offset, size) : buffer.checked(offset, size, "VUID-vkCmdDrawIndirect-drawCount-00488");
  commands.record(cmd::DrawIndirect{bytes, count, maxCount, stride, kIndexed, kMeshTasks});
}

const std::byte* drawCountAt(const Buffer& buffer, VkDeviceSize offset) {
  return buffer.checked(offset, sizeof(uint32_t), "VUID-vkCmdDrawIndirectCount-countBufferOffset-04129").data();
}

}  // namespace

raster::DrawRange cmd::rangeOf(const VkDrawMeshTasksIndirectCommandEXT& draw) {
  const auto [x, y, z] = draw;
  return {.count = raster::countMeshGroups({x, y, z}, "a draw"), .groupCount = {uint16_t(x), uint16_t(y)}};
}

void CmdBindIndexBuffer2(CommandBuffer& commands, Buffer* buffer, VkDeviceSize offset, VkDeviceSize size,
                         VkIndexType type) {
  const uint32_t indexBytes = type == VK_INDEX_TYPE_UINT8_EXT ? 1 : type == VK_INDEX_TYPE_UINT16 ? 2 : 4;
  commands.state().checks.noteIndexBuffer();
  commands.record(cmd::BindIndexBuffer{rangeOf(buffer, offset, size), indexBytes});
}

void CmdBindIndexBuffer(CommandBuffer& commands, Buffer* buffer, VkDeviceSize offset, VkIndexType type) {
  CmdBindIndexBuffer2(commands, buffer, offset, VK_WHOLE_SIZE, type);
}

void CmdBindVertexBuffers2(CommandBuffer& commands, uint32_t first, std::span<const VkBuffer> buffers,
                           std::span<const VkDeviceSize> offsets, std::span<const VkDeviceSize> sizes,
                           std::span<const VkDeviceSize> strides) {
  checkLimit("VUID-vkCmdBindVertexBuffers-firstBinding-00625", "vertex bindings", first + buffers.size(),
             raster::kMaxVertexBindings);
  for (size_t index = 0; index < buffers.size(); ++index) {
    const size_t binding = first + index;
    const auto range = rangeOf(objectOf(buffers[index]), offsets[index], sizes.empty() ? VK_WHOLE_SIZE : sizes[index]);
    commands.state().checks.noteVertexBuffer(binding);
    commands.record(cmd::BindVertexBuffer{binding, range});
    if (!strides.empty()) recordVertexStride(commands, binding, uint32_t(strides[index]));
  }
}

void CmdBindVertexBuffers(CommandBuffer& commands, uint32_t first, std::span<const VkBuffer> buffers,
                          std::span<const VkDeviceSize> offsets) {
  CmdBindVertexBuffers2(commands, first, buffers, offsets, {}, {});
}

void CmdDraw(CommandBuffer& commands, uint32_t vertices, uint32_t instances, uint32_t firstVertex,
             uint32_t firstInstance) {
  recordDraw(commands, cmd::rangeOf(VkDrawIndirectCommand{vertices, instances, firstVertex, firstInstance}));
}

void CmdDrawIndexed(CommandBuffer& commands, uint32_t indices, uint32_t instances, uint32_t firstIndex,
                    int32_t vertexOffset, uint32_t firstInstance) {
  recordDraw(commands,
             cmd::rangeOf(VkDrawIndexedIndirectCommand{indices, instances, firstIndex, vertexOffset, firstInstance}));
}

void CmdDrawIndirect(CommandBuffer& commands, Buffer& buffer, VkDeviceSize offset, uint32_t count, uint32_t stride) {
  recordIndirectDraws<VkDrawIndirectCommand>(commands, buffer, offset, count, stride);
}

void CmdDrawIndexedIndirect(CommandBuffer& commands, Buffer& buffer, VkDeviceSize offset, uint32_t count,
                            uint32_t stride) {
  recordIndirectDraws<VkDrawIndexedIndirectCommand>(commands, buffer, offset, count, stride);
}

void CmdDrawIndirectCount(CommandBuffer& commands, Buffer& buffer, VkDeviceSize offset, Buffer& countBuffer,
                          VkDeviceSize countOffset, uint32_t maxCount, uint32_t stride) {
  recordIndirectDraws<VkDrawIndirectCommand>(commands, buffer, offset, maxCount, stride,
                                             drawCountAt(countBuffer, countOffset));
}

void CmdDrawIndexedIndirectCount(CommandBuffer& commands, Buffer& buffer, VkDeviceSize offset, Buffer& countBuffer,
                                 VkDeviceSize countOffset, uint32_t maxCount, uint32_t stride) {
  recordIndirectDraws<VkDrawIndexedIndirectCommand>(commands, buffer, offset, maxCount, stride,
                                                    drawCountAt(countBuffer, countOffset));
}

void CmdDrawIndirectByteCountEXT(CommandBuffer& commands, uint32_t instances, uint32_t firstInstance, Buffer& buffer,
                                 VkDeviceSize offset, uint32_t bytesBefore, uint32_t stride) {
  checkCanDraw(commands, false);
  commands.record(cmd::DrawByteCount{drawCountAt(buffer, offset), bytesBefore, stride, instances, firstInstance});
}

void CmdDrawMultiEXT(CommandBuffer& commands, std::span<const VkMultiDrawInfoEXT> draws, uint32_t instances,
                     uint32_t firstInstance, uint32_t stride) {
  recordDraws(commands, draws, stride, [&](const VkMultiDrawInfoEXT& draw) {
    return VkDrawIndirectCommand{draw.vertexCount, instances, draw.firstVertex, firstInstance};
  });
}

void CmdDrawMultiIndexedEXT(CommandBuffer& commands, std::span<const VkMultiDrawIndexedInfoEXT> draws,
                            uint32_t instances, uint32_t firstInstance, uint32_t stride, const int32_t* vertexOffset) {
  recordDraws(commands, draws, stride, [&](const VkMultiDrawIndexedInfoEXT& draw) {
    return VkDrawIndexedIndirectCommand{draw.indexCount, instances, draw.firstIndex,
                                        vertexOffset ? *vertexOffset : draw.vertexOffset, firstInstance};
  });
}

void CmdDrawMeshTasksEXT(CommandBuffer& commands, uint32_t countX, uint32_t countY, uint32_t countZ) {
  checkCanDraw(commands, false, true);
  commands.record(cmd::Draw{cmd::rangeOf(VkDrawMeshTasksIndirectCommandEXT{countX, countY, countZ})});
}

void CmdDrawMeshTasksIndirectEXT(CommandBuffer& commands, Buffer& buffer, VkDeviceSize offset, uint32_t count,
                                 uint32_t stride) {
  recordIndirectDraws<VkDrawMeshTasksIndirectCommandEXT>(commands, buffer, offset, count, stride);
}

void CmdDrawMeshTasksIndirectCountEXT(CommandBuffer& commands, Buffer& buffer, VkDeviceSize offset, Buffer& countBuffer,
                                      VkDeviceSize countOffset, uint32_t maxCount, uint32_t stride) {
  recordIndirectDraws<VkDrawMeshTasksIndirectCommandEXT>(commands, buffer, offset, maxCount, stride,
                                                         drawCountAt(countBuffer, countOffset));
}

void CmdBeginConditionalRenderingEXT(CommandBuffer& commands, const VkConditionalRenderingBeginInfoEXT& info) {
  const std::byte* predicate =
      objectOf(info.buffer)
          ->checked(info.offset, sizeof(uint32_t), "VUID-VkConditionalRenderingBeginInfoEXT-offset-01983")
          .data();
  const bool inverted = info.flags & VK_CONDITIONAL_RENDERING_INVERTED_BIT_EXT;
  commands.record(cmd::SetPredicate{predicate, inverted});
}

void CmdEndConditionalRenderingEXT(CommandBuffer& commands) { commands.record(cmd::SetPredicate{}); }

void CmdClearAttachments(CommandBuffer& commands, std::span<const VkClearAttachment> attachments,
                         std::span<const VkClearRect> rects) {
  for (const VkClearAttachment& attachment : attachments) {
    const bool isColor = attachment.aspectMask & VK_IMAGE_ASPECT_COLOR_BIT;
    if (isColor && attachment.colorAttachment >= raster::kMaxColorAttachments) continue;
    for (const VkClearRect& rect : rects) {
      commands.record(cmd::ClearAttachment{attachment, rect});
    }
  }
}

void CmdDispatchBase(CommandBuffer& commands, uint32_t firstX, uint32_t firstY, uint32_t firstZ, uint32_t countX,
                     uint32_t countY, uint32_t countZ) {
  commands.state().checks.checkDispatch(commands);
  commands.record(cmd::Dispatch{{firstX, firstY, firstZ}, {countX, countY, countZ}});
}

void CmdDispatch(CommandBuffer& commands, uint32_t countX, uint32_t countY, uint32_t countZ) {
  CmdDispatchBase(commands, 0, 0, 0, countX, countY, countZ);
}

void CmdDispatchIndirect(CommandBuffer& commands, Buffer& buffer, VkDeviceSize offset) {
  commands.state().checks.checkDispatch(commands);
  const std::byte* counts =
      buffer.checked(offset, sizeof(VkDispatchIndirectCommand), "VUID-vkCmdDispatchIndirect-offset-00407").data();
  commands.record(cmd::DispatchIndirect{counts});
}

}  // namespace swivel::icd

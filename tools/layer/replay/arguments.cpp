#include "tools/layer/replay/arguments.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

#include "tools/layer/objects/resources.hpp"

namespace swivel::layer {
namespace {

constexpr const char* kDraw = "vkCmdDraw";
constexpr const char* kDrawIndexed = "vkCmdDrawIndexed";
constexpr VkDeviceSize kWord = sizeof(uint32_t);

struct Indirect {
  bool isIndexed;
  VkBuffer buffer;
  VkDeviceSize offset;
  uint32_t maxCount;
  uint32_t stride;
  VkBuffer countBuffer = VK_NULL_HANDLE;
  VkDeviceSize countOffset = 0;
};

std::optional<Indirect> indirectOf(const Command& command) {
  const auto plain = [](bool isIndexed, const auto& draw) {
    return Indirect{isIndexed, draw.buffer, draw.offset, draw.drawCount, draw.stride};
  };
  const auto counted = [](bool isIndexed, const auto& draw) {
    return Indirect{isIndexed,   draw.buffer,      draw.offset,           draw.maxDrawCount,
                    draw.stride, draw.countBuffer, draw.countBufferOffset};
  };
  switch (command.id) {
    case Id::DrawIndirect: return plain(false, command.as<cmd::DrawIndirect>());
    case Id::DrawIndexedIndirect: return plain(true, command.as<cmd::DrawIndexedIndirect>());
    case Id::DrawIndirectCount: return counted(false, command.as<cmd::DrawIndirectCount>());
    case Id::DrawIndexedIndirectCount: return counted(true, command.as<cmd::DrawIndexedIndirectCount>());
    default: return {};
  }
}

// Both kinds of arguments start with a count of vertices and a count of instances.
Draws drawsOf(const Indirect& indirect, const Arguments& arguments) {
  Draws draws{indirect.isIndexed ? kDrawIndexed : kDraw};
  const std::optional<uint32_t> count =
      indirect.countBuffer ? arguments.word(indirect.countBuffer, indirect.countOffset) : indirect.maxCount;
  draws.isExact = count.has_value();
  for (uint32_t index = 0; index < std::min(count.value_or(UINT32_MAX), indirect.maxCount); ++index) {
    const auto word = [&](VkDeviceSize at) {
      return arguments.word(indirect.buffer, indirect.offset, VkDeviceSize{index} * indirect.stride + at);
    };
    draws.areEmpty.push_back(word(0) == 0U || word(kWord) == 0U);
  }
  draws.recordOne = [indirect](const DeviceTable& vk, VkCommandBuffer commands, uint32_t index) {
    (indirect.isIndexed ? vk.CmdDrawIndexedIndirect : vk.CmdDrawIndirect)(
        commands, indirect.buffer, indirect.offset + VkDeviceSize{index} * indirect.stride, 1, 0);
  };
  return draws;
}

template <typename Info>
const Info& elementOf(const Info* first, uint32_t index, uint32_t stride) {
  return *reinterpret_cast<const Info*>(reinterpret_cast<const std::byte*>(first) + size_t{index} * stride);
}

Draws drawsOf(const cmd::DrawMultiEXT& multi) {
  Draws draws{kDraw};
  for (uint32_t index = 0; index < multi.drawCount; ++index) {
    draws.areEmpty.push_back(multi.instanceCount == 0 ||
                             elementOf(multi.pVertexInfo, index, multi.stride).vertexCount == 0);
  }
  draws.recordOne = [multi](const DeviceTable& vk, VkCommandBuffer commands, uint32_t index) {
    vk.CmdDrawMultiEXT(commands, 1, &elementOf(multi.pVertexInfo, index, multi.stride), multi.instanceCount,
                       multi.firstInstance, multi.stride);
  };
  return draws;
}

Draws drawsOf(const cmd::DrawMultiIndexedEXT& multi) {
  Draws draws{kDrawIndexed};
  for (uint32_t index = 0; index < multi.drawCount; ++index) {
    draws.areEmpty.push_back(multi.instanceCount == 0 ||
                             elementOf(multi.pIndexInfo, index, multi.stride).indexCount == 0);
  }
  draws.recordOne = [multi](const DeviceTable& vk, VkCommandBuffer commands, uint32_t index) {
    vk.CmdDrawMultiIndexedEXT(commands, 1, &elementOf(multi.pIndexInfo, index, multi.stride), multi.instanceCount,
                              multi.firstInstance, multi.stride, multi.pVertexOffset);
  };
  return draws;
}

}  // namespace

void Arguments::want(VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size) {
  VkDeviceSize& wanted = copies_[{buffer, offset}].size;
  wanted = std::max(wanted, size);
}

void Arguments::want(const Command& command) {
  if (const std::optional<Indirect> indirect = indirectOf(command); indirect && indirect->maxCount != 0) {
    want(indirect->buffer, indirect->offset, VkDeviceSize{indirect->maxCount - 1} * indirect->stride + 2 * kWord);
    if (indirect->countBuffer) want(indirect->countBuffer, indirect->countOffset, kWord);
  } else if (command.id == Id::DispatchIndirect) {
    const auto& dispatch = command.as<cmd::DispatchIndirect>();
    want(dispatch.buffer, dispatch.offset, sizeof(VkDispatchIndirectCommand));
  } else if (command.id == Id::BeginConditionalRenderingEXT) {
    const auto& condition = *command.as<cmd::BeginConditionalRenderingEXT>().pConditionalRenderingBegin;
    want(condition.buffer, condition.offset, kWord);
  }
}

bool Arguments::request(Stream& stream, std::span<const Command> commands) {
  for (const Command& command : commands) want(command);
  if (copies_.empty()) return false;
  const Device& device = stream.device();
  stream.barrier();
  for (auto& [place, copy] : copies_) {
    const BufferView source = BufferView::of(device.buffers.find(place.first), place.second, copy.size);
    copy.size = source.buffer && !source.buffer->obstacle ? source.size : 0;
    if (copy.size == 0) continue;
    const Staging staging = stream.stage(copy.size);
    const VkBufferCopy region{source.offset, staging.offset, copy.size};
    device.vk.CmdCopyBuffer(stream.commands(), place.first, staging.buffer, 1, &region);
    copy.staged = staging.data;
  }
  stream.barrier();
  return true;
}

void Arguments::receive() {
  for (auto& [place, copy] : copies_) {
    if (const std::byte* staged = std::exchange(copy.staged, nullptr)) copy.bytes.assign(staged, staged + copy.size);
  }
}

std::optional<uint32_t> Arguments::word(VkBuffer buffer, VkDeviceSize start, VkDeviceSize offset) const {
  const auto found = copies_.find({buffer, start});
  if (found == copies_.end() || offset + kWord > found->second.bytes.size()) return {};
  uint32_t value = 0;
  std::memcpy(&value, &found->second.bytes[offset], kWord);
  return value;
}

std::optional<Draws> drawsOf(const Command& command, const Arguments& arguments) {
  if (const std::optional<Indirect> indirect = indirectOf(command)) return drawsOf(*indirect, arguments);
  const auto one = [](const char* name, bool isEmpty) { return Draws{name, std::vector<bool>(1, isEmpty)}; };
  switch (command.id) {
    case Id::Draw:
      return one(kDraw, command.as<cmd::Draw>().vertexCount == 0 || command.as<cmd::Draw>().instanceCount == 0);
    case Id::DrawIndexed: {
      const auto& draw = command.as<cmd::DrawIndexed>();
      return one(kDrawIndexed, draw.indexCount == 0 || draw.instanceCount == 0);
    }
    case Id::DrawIndirectByteCountEXT:
      return one(kDraw, command.as<cmd::DrawIndirectByteCountEXT>().instanceCount == 0);
    case Id::DrawMultiEXT: return drawsOf(command.as<cmd::DrawMultiEXT>());
    case Id::DrawMultiIndexedEXT: return drawsOf(command.as<cmd::DrawMultiIndexedEXT>());
    default: break;
  }
  // Swivel has no other, such as those of mesh shaders.
  if (std::string_view(nameOf(command.id)).starts_with(kDraw)) return one(nameOf(command.id), false);
  return {};
}

std::optional<bool> isEmptyDispatch(const Command& command, const Arguments& arguments) {
  const auto isEmpty = [](const auto& groups) {
    return groups.groupCountX == 0 || groups.groupCountY == 0 || groups.groupCountZ == 0;
  };
  switch (command.id) {
    case Id::Dispatch: return isEmpty(command.as<cmd::Dispatch>());
    case Id::DispatchBase: return isEmpty(command.as<cmd::DispatchBase>());
    case Id::DispatchIndirect: {
      const auto& dispatch = command.as<cmd::DispatchIndirect>();
      const auto isZero = [&](uint32_t axis) {
        return arguments.word(dispatch.buffer, dispatch.offset, axis * kWord) == 0U;
      };
      return isZero(0) || isZero(1) || isZero(2);
    }
    default: return {};
  }
}

}  // namespace swivel::layer

// Commands that bind sets in descriptor buffers.
#include <fmt/core.h>

#include <algorithm>

#include "base/errors.hpp"
#include "icd/commands/bind_points.hpp"
#include "icd/commands/command_buffer.hpp"
#include "icd/commands/recording_state.hpp"
#include "icd/commands/set_binding.hpp"
#include "icd/objects/descriptor_buffers.hpp"

namespace swivel::icd {
namespace {

// A set with a variable count is as long as the application likes. The end of the memory is the only safe limit, since
// buffers may alias.
std::span<const std::byte> toEndOfMemory(const Device& device, VkDeviceAddress address) {
  const LiveResources live;
  const Resource* buffer = live.findAddressable(device, address, 0);
  if (!buffer) {
    throw InvalidUsage(
        "VUID-vkCmdBindDescriptorBuffersEXT-pBindingInfos-08053",
        fmt::format("{:#x} is not inside a buffer; use an address from vkGetBufferDeviceAddress", address));
  }
  return {reinterpret_cast<const std::byte*>(address), buffer->endOfMemory};
}

std::span<const std::byte> setIn(std::span<const std::span<const std::byte>> buffers, uint32_t index,
                                 VkDeviceSize offset, const SetLayout& layout) {
  if (index >= buffers.size()) {
    throw InvalidUsage(
        "VUID-vkCmdSetDescriptorBufferOffsetsEXT-pBufferIndices-08065",
        fmt::format("descriptor buffer {} is not bound; call vkCmdBindDescriptorBuffersEXT first", index));
  }
  const std::span<const std::byte> buffer = buffers[index];
  if (offset > buffer.size()) {
    throw InvalidUsage("VUID-vkCmdSetDescriptorBufferOffsetsEXT-pOffsets-08063",
                       fmt::format("offset {} is beyond descriptor buffer {}; keep the set inside it", offset, index));
  }
  if ((reinterpret_cast<uintptr_t>(buffer.data()) + offset) % texture::kDescriptorBytes != 0) {
    throw InvalidUsage("VUID-vkCmdSetDescriptorBufferOffsetsEXT-pOffsets-08061",
                       fmt::format("the set at offset {} is not aligned; make the address and the offset multiples of "
                                   "descriptorBufferOffsetAlignment, which is {}",
                                   offset, texture::kDescriptorBytes));
  }
  return buffer.subspan(offset, std::min<size_t>(buffer.size() - offset, layout.bytes(UINT32_MAX)));
}

}  // namespace

void CmdBindDescriptorBuffersEXT(CommandBuffer& commands, std::span<const VkDescriptorBufferBindingInfoEXT> infos) {
  if (infos.size() > kMaxDescriptorBuffers) {
    throw InvalidUsage("VUID-vkCmdBindDescriptorBuffersEXT-bufferCount-08051",
                       fmt::format("{} buffers are too many; bind at most {}", infos.size(), kMaxDescriptorBuffers));
  }
  std::array<std::span<const std::byte>, kMaxDescriptorBuffers> buffers;
  for (size_t index = 0; index < infos.size(); ++index)
    buffers[index] = toEndOfMemory(commands.device(), infos[index].address);
  commands.state().descriptorBuffers = commands.keep(std::span(std::as_const(buffers)).first(infos.size()));
}

void CmdSetDescriptorBufferOffsetsEXT(CommandBuffer& commands, VkPipelineBindPoint point, PipelineLayout& layout,
                                      uint32_t first, std::span<const uint32_t> buffers,
                                      std::span<const VkDeviceSize> offsets) {
  for (uint32_t index = 0; index < buffers.size(); ++index) {
    const SetLayout& set = layout.set(first + index);
    recordBind(commands,
               {point, first + index, setIn(commands.state().descriptorBuffers, buffers[index], offsets[index], set)});
  }
}

void CmdBindDescriptorBufferEmbeddedSamplersEXT(CommandBuffer& commands, VkPipelineBindPoint point,
                                                PipelineLayout& layout, uint32_t index) {
  const SetLayout& set = layout.set(index);
  const std::span<std::byte> bytes = makeSetMemory(commands, set.bytes(), {});
  set.initialize(bytes);
  recordBind(commands, {point, index, bytes});
}

void CmdSetDescriptorBufferOffsets2EXT(CommandBuffer& commands, const VkSetDescriptorBufferOffsetsInfoEXT& info) {
  forEachBindPoint(info.stageFlags, [&](VkPipelineBindPoint point) {
    CmdSetDescriptorBufferOffsetsEXT(commands, point, *objectOf(info.layout), info.firstSet,
                                     {info.pBufferIndices, info.setCount}, {info.pOffsets, info.setCount});
  });
}

void CmdBindDescriptorBufferEmbeddedSamplers2EXT(CommandBuffer& commands,
                                                 const VkBindDescriptorBufferEmbeddedSamplersInfoEXT& info) {
  forEachBindPoint(info.stageFlags, [&](VkPipelineBindPoint point) {
    CmdBindDescriptorBufferEmbeddedSamplersEXT(commands, point, *objectOf(info.layout), info.set);
  });
}

}  // namespace swivel::icd

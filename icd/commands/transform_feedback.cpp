// VK_EXT_transform_feedback's buffers and counters.
#include "icd/commands/command_buffer.hpp"
#include "icd/failure.hpp"
#include "icd/objects/buffer.hpp"

namespace swivel::icd {
namespace {

// For each feedback buffer, where its count of bytes is kept, or null.
using Counters = std::array<std::byte*, raster::kMaxFeedbackBuffers>;

void checkBindings(uint32_t first, size_t count) {
  checkLimit("VUID-vkCmdBindTransformFeedbackBuffersEXT-firstBinding-02357", "feedback buffers", first + count,
             raster::kMaxFeedbackBuffers);
}

Counters countersOf(uint32_t first, std::span<const VkBuffer> buffers, std::span<const VkDeviceSize> offsets) {
  checkBindings(first, buffers.size());
  Counters counters{};
  for (size_t index = 0; index < buffers.size(); ++index) {
    if (const Buffer* buffer = objectOf(buffers[index])) {
      const VkDeviceSize offset = offsets.empty() ? 0 : offsets[index];
      counters[first + index] =
          buffer->checked(offset, sizeof(uint32_t), "VUID-vkCmdBeginTransformFeedbackEXT-pCounterBufferOffsets-02370")
              .data();
    }
  }
  return counters;
}

}  // namespace

void CmdBindTransformFeedbackBuffersEXT(CommandBuffer& commands, uint32_t first, std::span<const VkBuffer> buffers,
                                        std::span<const VkDeviceSize> offsets, std::span<const VkDeviceSize> sizes) {
  checkBindings(first, buffers.size());
  for (size_t index = 0; index < buffers.size(); ++index) {
    const auto bytes = objectOf(buffers[index])->clamped(offsets[index], sizes.empty() ? VK_WHOLE_SIZE : sizes[index]);
    commands.record(cmd::BindFeedbackBuffer{first + index, bytes});
  }
}

void CmdBeginTransformFeedbackEXT(CommandBuffer& commands, uint32_t first, std::span<const VkBuffer> buffers,
                                  std::span<const VkDeviceSize> offsets) {
  commands.record(cmd::SetFeedback{true, countersOf(first, buffers, offsets)});
}

void CmdEndTransformFeedbackEXT(CommandBuffer& commands, uint32_t first, std::span<const VkBuffer> buffers,
                                std::span<const VkDeviceSize> offsets) {
  commands.record(cmd::SetFeedback{false, countersOf(first, buffers, offsets)});
}

}  // namespace swivel::icd

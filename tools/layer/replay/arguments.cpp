#include "tools/layer/replay/arguments.hpp"

#include <algorithm>
#include <utility>

namespace swivel::layer {

void Arguments::want(const BufferView& range) {
  if (!range.buffer || range.buffer->obstacle || range.size == 0) return;
  VkDeviceSize& wanted = copies_[{range.buffer->handle, range.offset}].size;
  wanted = std::max(wanted, range.size);
}

bool Arguments::request(Stream& stream) {
  if (copies_.empty()) return false;
  stream.barrier();
  for (auto& [place, copy] : copies_) {
    const Staging staging = stream.stage(copy.size);
    const VkBufferCopy region{place.second, staging.offset, copy.size};
    device_->vk.CmdCopyBuffer(stream.commands(), place.first, staging.buffer, 1, &region);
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

std::span<const std::byte> Arguments::bytesOf(const BufferView& range) const {
  const auto found = range.buffer ? copies_.find({range.buffer->handle, range.offset}) : copies_.end();
  return found == copies_.end() ? std::span<const std::byte>() : found->second.bytes;
}

bool Arguments::hasZero(const BufferView& range, VkDeviceSize offset, uint32_t count) const {
  for (uint32_t index = 0; index < count; ++index) {
    if (read(range, offset + index * sizeof(uint32_t)) == 0U) return true;
  }
  return false;
}

}  // namespace swivel::layer

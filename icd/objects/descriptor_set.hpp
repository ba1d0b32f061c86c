#pragma once

#include "icd/failure.hpp"
#include "icd/objects/descriptor_layout.hpp"
#include "icd/objects/live_resources.hpp"

namespace swivel::icd {

// A texture::BufferDescriptor, and more in the room behind it.
struct StoredBuffer {
  std::byte* data = nullptr;
  uint32_t size = 0;
  // From `data` to the end of the buffer. A dynamic offset moves the range within these. Zero in a mutable descriptor.
  uint32_t bytesToEnd = 0;
};

// What a descriptor refers to, in terms that shaders have no use for. Set memory is followed by one of these for each
// kDescriptorBytes of it.
struct DescriptorOrigin {
  ResourceId resource = 0;
  VkImageLayout layout = VK_IMAGE_LAYOUT_UNDEFINED;
};

// Where the origin of the descriptor at `offset` is, from the start of a set of `setBytes`.
inline size_t originOffsetOf(size_t setBytes, size_t offset) {
  return setBytes + offset / texture::kDescriptorBytes * sizeof(DescriptorOrigin);
}
inline size_t bytesWithOrigins(size_t setBytes) { return originOffsetOf(setBytes, setBytes); }

// Handles that the type does not use may be invalid.
void writeImage(texture::ImageDescriptor& descriptor, VkDescriptorType type, bool keepSampler,
                const VkDescriptorImageInfo& info);

// The memory of a descriptor set, or of pushed descriptors. The part of an update that is invalid is reported and
// skipped.
struct SetMemory {
  const SetLayout& layout;
  std::span<std::byte> bytes;

  // `entry.offset` and `entry.stride` locate the source structures in `data`.
  void write(const VkDescriptorUpdateTemplateEntry& entry, const void* data, const UsageReporter& reporter) const;
  void write(const VkWriteDescriptorSet& write, const UsageReporter& reporter) const;
};

// That of the last binding of one of the sets, if it is variable.
uint32_t variableCountOf(const VkDescriptorSetAllocateInfo& info, size_t index);

class DescriptorSet : public Object {
 public:
  DescriptorSet(std::shared_ptr<const SetLayout> layout, uint32_t variableCount);
  SetMemory memory() { return {*layout_, {bytes_.data(), size_}}; }

 private:
  std::shared_ptr<const SetLayout> layout_;
  size_t size_;
  std::vector<std::byte> bytes_;
};

class DescriptorUpdateTemplate : public Object {
 public:
  explicit DescriptorUpdateTemplate(const VkDescriptorUpdateTemplateCreateInfo& info)
      : entries_(info.pDescriptorUpdateEntries, info.pDescriptorUpdateEntries + info.descriptorUpdateEntryCount),
        bindPoint_(info.pipelineBindPoint) {}

  // Only for pushed descriptors.
  VkPipelineBindPoint bindPoint() const { return bindPoint_; }
  void apply(const SetMemory& memory, const void* data, const UsageReporter& reporter) const {
    for (const auto& entry : entries_) memory.write(entry, data, reporter);
  }

 private:
  std::vector<VkDescriptorUpdateTemplateEntry> entries_;
  VkPipelineBindPoint bindPoint_;
};

}  // namespace swivel::icd

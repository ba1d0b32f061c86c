#pragma once

#include "tools/lib/client/buffer.hpp"
#include "tools/lib/client/descriptors.hpp"

namespace swivel::client {

// Sets of one layout in a buffer, for VK_EXT_descriptor_buffer. Their buffers need device addresses and exact ranges.
class DescriptorBuffer {
 public:
  // Each of `sets` has the types of the first.
  DescriptorBuffer(const Device& device, const std::vector<std::vector<Descriptor>>& sets);

  // For a pipeline, whose only set it must be.
  const DescriptorSet* layout() const { return &layout_; }
  const Buffer& buffer() const { return buffer_; }
  VkDeviceSize setBytes() const { return setBytes_; }

  void bind(VkCommandBuffer commands) const;
  void select(VkCommandBuffer commands, VkPipelineBindPoint bindPoint, VkPipelineLayout layout, uint32_t set) const;

 private:
  void write(const std::vector<Descriptor>& descriptors, uint8_t* set) const;

  const Device& device_;
  VkPhysicalDeviceDescriptorBufferPropertiesEXT properties_;
  DescriptorSet layout_;
  VkDeviceSize setBytes_;
  Buffer buffer_;
  PFN_vkCmdSetDescriptorBufferOffsetsEXT setOffsets_;
};

}  // namespace swivel::client

#pragma once

#include "tools/lib/client/device.hpp"

namespace swivel::client {

struct Descriptor {
  VkDescriptorType type;
  VkDescriptorBufferInfo buffer = {};
  VkDescriptorImageInfo image = {};
  VkBufferView texels = VK_NULL_HANDLE;
  // Makes this the next element of the previous descriptor's binding, rather than a binding of its own.
  bool continuesArray = false;
  // In a descriptor buffer, a texel buffer is `buffer` with this format.
  VkFormat format = VK_FORMAT_UNDEFINED;
  // A descriptor buffer takes its address.
  VkAccelerationStructureKHR structure = VK_NULL_HANDLE;
  VkDeviceAddress structureAddress = 0;
};

inline Descriptor uniformBuffer(VkBuffer buffer, VkDeviceSize offset = 0, VkDeviceSize range = VK_WHOLE_SIZE) {
  return {.type = VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, .buffer = {buffer, offset, range}};
}
inline Descriptor storageBuffer(VkBuffer buffer, VkDeviceSize offset = 0, VkDeviceSize range = VK_WHOLE_SIZE) {
  return {.type = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, .buffer = {buffer, offset, range}};
}
inline Descriptor sampledTexture(VkImageView view, VkSampler sampler) {
  return {.type = VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, .image = {sampler, view, VK_IMAGE_LAYOUT_GENERAL}};
}
inline Descriptor storageImage(VkImageView view) {
  return {.type = VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, .image = {VK_NULL_HANDLE, view, VK_IMAGE_LAYOUT_GENERAL}};
}
inline Descriptor inputAttachment(VkImageView view) {
  return {.type = VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT, .image = {VK_NULL_HANDLE, view, VK_IMAGE_LAYOUT_GENERAL}};
}

// Only an allocated set has a handle. Any other must be a pipeline's only set, and is bound by push() or a
// DescriptorBuffer.
enum class SetKind : uint8_t { Allocated, Pushed, InBuffer };

// A written set with its own layout and pool. Bindings count up from 0, and every stage sees them.
class DescriptorSet {
 public:
  DescriptorSet(const Device& device, std::vector<Descriptor> descriptors, SetKind kind = SetKind::Allocated);

  operator VkDescriptorSet() const { return handle_; }
  VkDescriptorSetLayout layout() const { return layout_; }
  bool isPushed() const { return kind_ == SetKind::Pushed; }
  SetKind kind() const { return kind_; }
  void push(VkCommandBuffer commands, VkPipelineBindPoint bindPoint, VkPipelineLayout layout) const;

 private:
  SetKind kind_;
  std::vector<Descriptor> descriptors_;
  std::vector<VkWriteDescriptorSet> writes_;
  std::vector<VkWriteDescriptorSetAccelerationStructureKHR> structureWrites_;
  PFN_vkCmdPushDescriptorSetKHR push_;
  Owned<VkDescriptorSetLayout> layout_;
  Owned<VkDescriptorPool> pool_;
  VkDescriptorSet handle_ = VK_NULL_HANDLE;
};

}  // namespace swivel::client

#include "tools/lib/client/descriptors.hpp"

namespace swivel::client {

DescriptorSet::DescriptorSet(const Device& device, std::vector<Descriptor> descriptors, SetKind kind)
    : kind_(kind),
      descriptors_(std::move(descriptors)),
      push_(kind == SetKind::Pushed ? SWIVEL_COMMAND(device, vkCmdPushDescriptorSetKHR) : nullptr) {
  std::vector<VkDescriptorSetLayoutBinding> bindings;
  std::vector<VkDescriptorPoolSize> sizes;
  structureWrites_.reserve(descriptors_.size());
  for (const Descriptor& descriptor : descriptors_) {
    const VkShaderStageFlags stages =
        descriptor.type == VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT ? VK_SHADER_STAGE_FRAGMENT_BIT : VK_SHADER_STAGE_ALL;
    if (!descriptor.continuesArray) bindings.push_back({countOf(bindings), descriptor.type, 0, stages});
    sizes.push_back({descriptor.type, 1});
    writes_.push_back({.sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                       .dstBinding = bindings.back().binding,
                       .dstArrayElement = bindings.back().descriptorCount++,
                       .descriptorCount = 1,
                       .descriptorType = descriptor.type,
                       .pImageInfo = &descriptor.image,
                       .pBufferInfo = &descriptor.buffer,
                       .pTexelBufferView = &descriptor.texels});
    if (descriptor.type != VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR) continue;
    structureWrites_.push_back(
        {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET_ACCELERATION_STRUCTURE_KHR, nullptr, 1, &descriptor.structure});
    writes_.back().pNext = &structureWrites_.back();
  }
  constexpr VkDescriptorSetLayoutCreateFlags kLayoutFlags[] = {
      0, VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT,
      VK_DESCRIPTOR_SET_LAYOUT_CREATE_DESCRIPTOR_BUFFER_BIT_EXT};
  layout_ = create(device, vkCreateDescriptorSetLayout, vkDestroyDescriptorSetLayout,
                   {.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
                    .flags = kLayoutFlags[size_t(kind)],
                    .bindingCount = countOf(bindings),
                    .pBindings = bindings.data()});
  if (kind != SetKind::Allocated) return;
  pool_ = create(device, vkCreateDescriptorPool, vkDestroyDescriptorPool,
                 {.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
                  .maxSets = 1,
                  .poolSizeCount = countOf(sizes),
                  .pPoolSizes = sizes.data()});
  const VkDescriptorSetAllocateInfo allocation{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, nullptr, pool_, 1,
                                               layout_.address()};
  check(vkAllocateDescriptorSets(device, &allocation, &handle_), "allocate a descriptor set");
  for (VkWriteDescriptorSet& write : writes_) write.dstSet = handle_;
  vkUpdateDescriptorSets(device, countOf(writes_), writes_.data(), 0, nullptr);
}

void DescriptorSet::push(VkCommandBuffer commands, VkPipelineBindPoint bindPoint, VkPipelineLayout layout) const {
  push_(commands, bindPoint, layout, 0, countOf(writes_), writes_.data());
}

}  // namespace swivel::client

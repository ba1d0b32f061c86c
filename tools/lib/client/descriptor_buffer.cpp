#include "tools/lib/client/descriptor_buffer.hpp"

#include "base/geometry.hpp"

namespace swivel::client {
namespace {

using Properties = VkPhysicalDeviceDescriptorBufferPropertiesEXT;

constexpr VkBufferUsageFlags kUsage = VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT |
                                      VK_BUFFER_USAGE_RESOURCE_DESCRIPTOR_BUFFER_BIT_EXT |
                                      VK_BUFFER_USAGE_SAMPLER_DESCRIPTOR_BUFFER_BIT_EXT;

Properties propertiesOf(const Device& device) {
  Properties properties{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_PROPERTIES_EXT};
  VkPhysicalDeviceProperties2 all{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &properties};
  vkGetPhysicalDeviceProperties2(device.physical(), &all);
  return properties;
}

VkDeviceSize sizeOf(const Device& device, VkDescriptorSetLayout layout) {
  VkDeviceSize size = 0;
  SWIVEL_COMMAND(device, vkGetDescriptorSetLayoutSizeEXT)(device, layout, &size);
  return size;
}

size_t descriptorSizeOf(const Properties& properties, VkDescriptorType type) {
  switch (type) {
    case VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER: return properties.combinedImageSamplerDescriptorSize;
    case VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE: return properties.sampledImageDescriptorSize;
    case VK_DESCRIPTOR_TYPE_STORAGE_IMAGE: return properties.storageImageDescriptorSize;
    case VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER: return properties.uniformTexelBufferDescriptorSize;
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER: return properties.storageTexelBufferDescriptorSize;
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER: return properties.uniformBufferDescriptorSize;
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER: return properties.storageBufferDescriptorSize;
    case VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR: return properties.accelerationStructureDescriptorSize;
    default: return properties.inputAttachmentDescriptorSize;
  }
}

}  // namespace

DescriptorBuffer::DescriptorBuffer(const Device& device, const std::vector<std::vector<Descriptor>>& sets)
    : device_(device),
      properties_(propertiesOf(device)),
      layout_(device, sets.front(), SetKind::InBuffer),
      setBytes_(alignUp(sizeOf(device, layout_.layout()), properties_.descriptorBufferOffsetAlignment)),
      buffer_(device, setBytes_ * sets.size(), kUsage),
      setOffsets_(SWIVEL_COMMAND(device, vkCmdSetDescriptorBufferOffsetsEXT)) {
  for (size_t set = 0; set < sets.size(); ++set) write(sets[set], &buffer_.mapped()[set * setBytes_]);
}

void DescriptorBuffer::write(const std::vector<Descriptor>& descriptors, uint8_t* set) const {
  uint32_t binding = 0;
  VkDeviceSize offset = 0;
  for (const Descriptor& descriptor : descriptors) {
    if (!descriptor.continuesArray)
      SWIVEL_COMMAND(device_, vkGetDescriptorSetLayoutBindingOffsetEXT)(device_, layout_.layout(), binding++, &offset);
    VkDescriptorAddressInfoEXT range{.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_ADDRESS_INFO_EXT,
                                     .range = descriptor.buffer.range,
                                     .format = descriptor.format};
    VkDescriptorGetInfoEXT info{VK_STRUCTURE_TYPE_DESCRIPTOR_GET_INFO_EXT, nullptr, descriptor.type};
    // The union's members for images share one type, as do those for buffers.
    if (descriptor.buffer.buffer) {
      range.address = addressOf(device_, descriptor.buffer.buffer) + descriptor.buffer.offset;
      info.data.pStorageBuffer = &range;
    } else if (descriptor.type == VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR) {
      info.data.accelerationStructure = descriptor.structureAddress;
    } else {
      info.data.pCombinedImageSampler = &descriptor.image;
    }
    const size_t size = descriptorSizeOf(properties_, descriptor.type);
    SWIVEL_COMMAND(device_, vkGetDescriptorEXT)(device_, &info, size, set + offset);
    offset += size;
  }
}

void DescriptorBuffer::bind(VkCommandBuffer commands) const {
  const VkDescriptorBufferBindingInfoEXT info{VK_STRUCTURE_TYPE_DESCRIPTOR_BUFFER_BINDING_INFO_EXT, nullptr,
                                              addressOf(device_, buffer_), kUsage};
  SWIVEL_COMMAND(device_, vkCmdBindDescriptorBuffersEXT)(commands, 1, &info);
}

void DescriptorBuffer::select(VkCommandBuffer commands, VkPipelineBindPoint bindPoint, VkPipelineLayout layout,
                              uint32_t set) const {
  const uint32_t first = 0;
  const VkDeviceSize offset = set * setBytes_;
  setOffsets_(commands, bindPoint, layout, 0, 1, &first, &offset);
}

}  // namespace swivel::client

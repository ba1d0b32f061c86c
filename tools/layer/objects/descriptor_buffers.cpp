#include "tools/layer/objects/descriptor_buffers.hpp"

#include <algorithm>
#include <string_view>

namespace swivel::layer {

// Its buffer is found only when it is used, since another may have that address by then.
struct PlacedDescriptor {
  std::optional<std::weak_ptr<ImageView>> image;
  VkDeviceAddress address = 0;
  VkDeviceSize size = 0;
  VkFormat format = VK_FORMAT_UNDEFINED;
};

namespace {

constexpr VkDescriptorType kWritable[] = {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER,
                                          VK_DESCRIPTOR_TYPE_STORAGE_IMAGE};

// 0 for a type that can neither be written through nor be mutable.
size_t sizeOf(const Device& device, VkDescriptorType type) {
  auto sizes = blank<VkPhysicalDeviceDescriptorBufferPropertiesEXT>();
  device.query(&sizes);
  const auto either = [&](size_t robust, size_t plain) { return device.isRobust ? robust : plain; };
  switch (type) {
    case VK_DESCRIPTOR_TYPE_SAMPLER: return sizes.samplerDescriptorSize;
    case VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER: return sizes.combinedImageSamplerDescriptorSize;
    case VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE: return sizes.sampledImageDescriptorSize;
    case VK_DESCRIPTOR_TYPE_STORAGE_IMAGE: return sizes.storageImageDescriptorSize;
    case VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT: return sizes.inputAttachmentDescriptorSize;
    case VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR: return sizes.accelerationStructureDescriptorSize;
    case VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER:
      return either(sizes.robustUniformTexelBufferDescriptorSize, sizes.uniformTexelBufferDescriptorSize);
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER:
      return either(sizes.robustStorageTexelBufferDescriptorSize, sizes.storageTexelBufferDescriptorSize);
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER:
      return either(sizes.robustUniformBufferDescriptorSize, sizes.uniformBufferDescriptorSize);
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER:
      return either(sizes.robustStorageBufferDescriptorSize, sizes.storageBufferDescriptorSize);
    default: return 0;
  }
}

size_t strideOf(const Device& device, const VkDescriptorSetLayoutCreateInfo& info, uint32_t index) {
  const VkDescriptorType type = info.pBindings[index].descriptorType;
  if (type != VK_DESCRIPTOR_TYPE_MUTABLE_EXT) return sizeOf(device, type);
  const auto& list = chained<VkMutableDescriptorTypeCreateInfoEXT>(info)->pMutableDescriptorTypeLists[index];
  size_t largest = 0;
  for (const VkDescriptorType each : std::span(list.pDescriptorTypes, list.descriptorTypeCount))
    largest = std::max(largest, sizeOf(device, each));
  return largest;
}

// A null descriptor leads to no resource.
PlacedDescriptor placedOf(const Device& device, const VkDescriptorGetInfoEXT& info) {
  if (info.type == VK_DESCRIPTOR_TYPE_STORAGE_IMAGE) {
    const VkDescriptorImageInfo* image = info.data.pStorageImage;
    return {device.imageViews.find(image ? image->imageView : VK_NULL_HANDLE)};
  }
  const bool hasTexels = info.type == VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER;
  const VkDescriptorAddressInfoEXT* range = hasTexels ? info.data.pStorageTexelBuffer : info.data.pStorageBuffer;
  if (!range) return {};
  return {{}, range->address, range->range, hasTexels ? range->format : VK_FORMAT_UNDEFINED};
}

VKAPI_ATTR void VKAPI_CALL GetDescriptorEXT(VkDevice handle, const VkDescriptorGetInfoEXT* info, size_t size,
                                            void* bytes) {
  Device& device = deviceOf(handle);
  device.vk.GetDescriptorEXT(handle, info, size, bytes);
  if (std::ranges::count(kWritable, info->type) == 0) return;
  const std::lock_guard lock(device.mutex);
  device.descriptorsByBytes[{info->type, std::string(static_cast<const char*>(bytes), size)}] =
      std::make_shared<PlacedDescriptor>(placedOf(device, *info));
}

// Descriptors of one type have one size, but a mutable one may have room for more.
std::optional<Descriptor> findDescriptor(const Device& device, VkDescriptorType type, std::string_view bytes) {
  const auto& known = device.descriptorsByBytes;
  const auto any = known.lower_bound({type, ""});
  if (any == known.end()) return {};
  const auto found = known.find({type, std::string(bytes.substr(0, any->first.second.size()))});
  if (found == known.end()) return {};
  const PlacedDescriptor& placed = *found->second;
  if (placed.image) return *placed.image;
  return BufferView::at(device, placed.address, placed.size).wholeTexels(placed.format);
}

}  // namespace

void placeInDescriptorBuffer(const Device& device, const VkDescriptorSetLayoutCreateInfo& info,
                             VkDescriptorSetLayout handle, SetLayout& layout) {
  constexpr VkDescriptorSetLayoutCreateFlags kInBuffer = VK_DESCRIPTOR_SET_LAYOUT_CREATE_DESCRIPTOR_BUFFER_BIT_EXT;
  if ((info.flags & (kInBuffer | VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT)) != kInBuffer) return;
  for (uint32_t index = 0; index < info.bindingCount; ++index) {
    const uint32_t number = info.pBindings[index].binding;
    SetLayout::Binding& binding = layout.bindings[number];
    if (binding.count == 0) continue;
    device.vk.GetDescriptorSetLayoutBindingOffsetEXT(device.handle, handle, number, &binding.offset);
    binding.stride = strideOf(device, info, index);
  }
}

std::map<Element, Descriptor> descriptorsIn(const Device& device, std::span<const std::byte> set,
                                            const SetLayout& layout, uint32_t binding) {
  std::map<Element, Descriptor> descriptors;
  const SetLayout::Binding& declared = layout.bindings.at(binding);
  for (uint32_t element = 0; element < declared.count; ++element) {
    const VkDeviceSize offset = declared.offset + element * declared.stride;
    if (offset + declared.stride > set.size()) break;
    const std::string_view bytes(reinterpret_cast<const char*>(set.data() + offset), declared.stride);
    for (const VkDescriptorType type : kWritable) {
      if (declared.type != type && declared.type != VK_DESCRIPTOR_TYPE_MUTABLE_EXT) continue;
      if (const std::optional<Descriptor> found = findDescriptor(device, type, bytes))
        descriptors.try_emplace({binding, element}, *found);
    }
  }
  return descriptors;
}

Hooks descriptorBufferHooks() {
  static const Hook kHooks[] = {SWIVEL_HOOK(GetDescriptorEXT)};
  return kHooks;
}

}  // namespace swivel::layer

#include "icd/objects/descriptor_buffers.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>
#include <map>

#include "base/errors.hpp"
#include "icd/objects/capabilities.hpp"
#include "icd/objects/device.hpp"
#include "icd/objects/views.hpp"
#include "ray/layout.hpp"

namespace swivel::icd {

// A texel buffer's descriptor points to a view, but the application creates none. These last as long as their memory,
// since buffers may alias.
struct ImplicitViews {
  std::map<std::tuple<VkDeviceAddress, VkDeviceSize, VkFormat>, texture::ImageView> byRange;
};

namespace {

std::byte* dataAt(VkDeviceAddress address) { return reinterpret_cast<std::byte*>(address); }

const texture::ImageView* implicitViewOf(const Device& device, const VkDescriptorAddressInfoEXT& info) {
  const LiveResources live;
  const Resource* buffer = live.findAddressable(device, info.address, info.range);
  if (!buffer) {
    throw InvalidUsage("VUID-VkDescriptorAddressInfoEXT-range-08045",
                       fmt::format("the {} bytes at {:#x} are not inside one buffer; keep them within a buffer whose "
                                   "address vkGetBufferDeviceAddress gave",
                                   info.range, info.address));
  }
  std::shared_ptr<ImplicitViews>& views = live.find(buffer->parents[0])->implicitViews;
  if (!views) views = std::make_shared<ImplicitViews>();
  const auto [entry, isNew] = views->byRange.try_emplace({info.address, info.range, info.format});
  if (isNew) entry->second = texture::ImageView::ofBuffer(dataAt(info.address), info.range, info.format, buffer->holes);
  return &entry->second;
}

using DescriptorBytes = std::array<std::byte, texture::kDescriptorBytes>;

DescriptorBytes imageDescriptorOf(VkDescriptorType type, const VkDescriptorImageInfo* info) {
  texture::ImageDescriptor descriptor;
  if (info) writeImage(descriptor, type, false, *info);
  return std::bit_cast<DescriptorBytes>(descriptor);
}

DescriptorBytes texelsDescriptorOf(const Device& device, const VkDescriptorAddressInfoEXT* info) {
  texture::ImageDescriptor descriptor;
  if (info && info->address) descriptor.view = implicitViewOf(device, *info);
  return std::bit_cast<DescriptorBytes>(descriptor);
}

DescriptorBytes bufferDescriptorOf(const VkDescriptorAddressInfoEXT* info) {
  DescriptorBytes bytes{};
  if (!info || !info->address) return bytes;
  const StoredBuffer buffer{dataAt(info->address), uint32_t(std::min<VkDeviceSize>(info->range, kMaxBufferRange))};
  std::memcpy(bytes.data(), &buffer, sizeof buffer);
  return bytes;
}

DescriptorBytes descriptorOf(const Device& device, VkDescriptorType type, const VkDescriptorDataEXT& data) {
  switch (type) {
    case VK_DESCRIPTOR_TYPE_SAMPLER: {
      const VkDescriptorImageInfo info{.sampler = *data.pSampler};
      return imageDescriptorOf(type, &info);
    }
    case VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER: return imageDescriptorOf(type, data.pCombinedImageSampler);
    case VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE: return imageDescriptorOf(type, data.pSampledImage);
    case VK_DESCRIPTOR_TYPE_STORAGE_IMAGE: return imageDescriptorOf(type, data.pStorageImage);
    case VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT: return imageDescriptorOf(type, data.pInputAttachmentImage);
    case VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER: return texelsDescriptorOf(device, data.pUniformTexelBuffer);
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER: return texelsDescriptorOf(device, data.pStorageTexelBuffer);
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER: return bufferDescriptorOf(data.pUniformBuffer);
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER: return bufferDescriptorOf(data.pStorageBuffer);
    case VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR: {
      // The structure holds its own size.
      const VkDescriptorAddressInfoEXT info{.address = data.accelerationStructure, .range = sizeof(ray::Header)};
      return bufferDescriptorOf(&info);
    }
    default:
      throw InvalidUsage("VUID-VkDescriptorGetInfoEXT-type-08018",
                         fmt::format("type {} has no descriptor in a buffer; use a sampler, image or buffer type that "
                                     "is not dynamic",
                                     int(type)));
  }
}

}  // namespace

DescriptorOrigin OriginFinder::ofBuffer(texture::BufferDescriptor descriptor) const {
  const auto address = reinterpret_cast<uintptr_t>(descriptor.data);
  return {descriptor.size == 0 ? 0 : live_.addressableId(device_, address, descriptor.size)};
}

DescriptorOrigin OriginFinder::ofView(const texture::ImageView* view, std::span<const std::byte>& texels) {
  if (views_.empty()) {
    views_[nullptr] = {};
    live_.forEach([&](ResourceId id, const Resource& resource) {
      if (const ImageView* image = resource.imageView)
        views_[&image->forShaders()] = views_[&image->forStorage()] = {id};
      if (!resource.implicitViews) return;
      for (const auto& [range, implicit] : resource.implicitViews->byRange)
        views_[&implicit] = {.texels = {implicit.data, std::get<1>(range)}};
    });
  }
  const auto found = views_.find(view);
  if (found == views_.end()) return {};
  texels = found->second.texels;
  if (texels.empty()) return {found->second.imageView, VK_IMAGE_LAYOUT_GENERAL};
  return {live_.addressableId(device_, reinterpret_cast<uintptr_t>(texels.data()), texels.size())};
}

void GetDescriptorSetLayoutSizeEXT(Device&, DescriptorSetLayout& layout, VkDeviceSize& size) {
  size = layout.layout->bytes(UINT32_MAX);
}

void GetDescriptorSetLayoutBindingOffsetEXT(Device&, DescriptorSetLayout& layout, uint32_t binding,
                                            VkDeviceSize& offset) {
  offset = layout.layout->binding(binding).layout.offset;
}

void GetDescriptorEXT(Device& device, const VkDescriptorGetInfoEXT& info, std::span<std::byte> out) {
  // It stays null if the rest fails.
  std::ranges::fill(out, std::byte{});
  if (out.size() < texture::kDescriptorBytes) {
    throw InvalidUsage("VUID-vkGetDescriptorEXT-dataSize-08125",
                       fmt::format("dataSize is {}; give the descriptor's size from the properties, which is {}",
                                   out.size(), texture::kDescriptorBytes));
  }
  std::ranges::copy(descriptorOf(device, info.type, info.data), out.begin());
}

}  // namespace swivel::icd

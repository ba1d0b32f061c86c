// Image views and samplers in the form that routines read. Descriptors point at them.
#pragma once

#include "image/layout.hpp"

namespace swivel::shader {

struct ImageViewInfo {
  const image::Image* image = nullptr;
  VkImageViewType type = VK_IMAGE_VIEW_TYPE_2D;
  VkFormat format = VK_FORMAT_UNDEFINED;
  VkComponentMapping components{};
  // With VK_REMAINING_* resolved.
  VkImageSubresourceRange range{};
};

struct ImageView {
  // The image is bound to memory.
  static ImageView ofImage(const ImageViewInfo& info);
  static ImageView ofBuffer(std::byte* data, size_t bytes, VkFormat format);
};

struct SamplerInfo {
  // pNext is not read.
  VkSamplerCreateInfo basic{};
  VkSamplerReductionMode reduction = VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE;
  VkClearColorValue customBorder{};
};

struct Sampler {
  static Sampler of(const SamplerInfo& info);
};

}  // namespace swivel::shader

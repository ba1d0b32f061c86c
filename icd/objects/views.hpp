// Image views, buffer views and samplers: the objects that image descriptors point into.
#pragma once

#include <memory>

#include "icd/object.hpp"
#include "icd/objects/live_resources.hpp"
#include "texture/sampling/converted_view.hpp"

namespace swivel::icd {

// An image view copies it. The sampler's conversion must be identical, so that one is ignored.
class SamplerYcbcrConversion : public Object {
 public:
  explicit SamplerYcbcrConversion(const VkSamplerYcbcrConversionCreateInfo& info) : info(info) {}
  const VkSamplerYcbcrConversionCreateInfo info;
};

class ImageView : public Object {
 public:
  explicit ImageView(const VkImageViewCreateInfo& info);

  ResourceId id() const { return registration_.id(); }
  const Image& image() const { return image_; }
  const VkImageSubresourceRange& range() const { return range_; }
  const texture::ImageView& forShaders() const { return converted_ ? converted_->planes[0] : forShaders_; }
  // Only a storage image is limited to the slices of VkImageViewSlicedCreateInfoEXT.
  const texture::ImageView& forStorage() const { return sliced_ ? *sliced_ : forShaders(); }
  // The view's first level, for use as an attachment. It has no data if the image lacks that aspect.
  image::Surface attachment(VkImageAspectFlagBits aspect) const;

 private:
  const Image& image_;
  VkFormat format_;
  VkImageSubresourceRange range_;
  texture::ImageView forShaders_;
  std::unique_ptr<const texture::ConvertedView> converted_;
  std::unique_ptr<const texture::ImageView> sliced_;
  Registration registration_;
};

class BufferView : public Object {
 public:
  explicit BufferView(const VkBufferViewCreateInfo& info);
  ResourceId id() const { return registration_.id(); }
  const texture::ImageView& forShaders() const { return forShaders_; }

 private:
  texture::ImageView forShaders_;
  Registration registration_;
};

class Sampler : public Object {
 public:
  explicit Sampler(const VkSamplerCreateInfo& info);
  const texture::Sampler& forShaders() const { return forShaders_; }

 private:
  texture::Sampler forShaders_;
};

}  // namespace swivel::icd

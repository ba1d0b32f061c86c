// Image views, buffer views and samplers: the objects that image descriptors point into.
#pragma once

#include "icd/object.hpp"
#include "shader/sampling/views.hpp"

namespace swivel::icd {

class ImageView : public Object {
 public:
  explicit ImageView(const VkImageViewCreateInfo& info);

  const Image& image() const { return image_; }
  const shader::ImageView& forShaders() const { return forShaders_; }
  // The view's first level, for use as an attachment. It has no data if the image lacks that aspect.
  image::Surface attachment(VkImageAspectFlagBits aspect) const;

 private:
  const Image& image_;
  VkFormat format_;
  VkImageSubresourceRange range_;
  shader::ImageView forShaders_;
};

class BufferView : public Object {
 public:
  explicit BufferView(const VkBufferViewCreateInfo& info);
  const shader::ImageView& forShaders() const { return forShaders_; }

 private:
  shader::ImageView forShaders_;
};

class Sampler : public Object {
 public:
  explicit Sampler(const VkSamplerCreateInfo& info);
  const shader::Sampler& forShaders() const { return forShaders_; }

 private:
  shader::Sampler forShaders_;
};

}  // namespace swivel::icd

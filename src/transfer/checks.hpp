// The checks that transfer commands share. They hold for any input: sums are taken in more bits than their terms.
#pragma once

#include <fmt/core.h>

#include "transfer/plan.hpp"

namespace swivel::transfer {

// `rule` is a whole VUID, or its suffix after "VUID-<plan.page>-".
[[noreturn]] void refuseWith(const Plan& plan, const char* rule, fmt::string_view text, fmt::format_args values);

template <typename... Values>
[[noreturn]] void refuse(const Plan& plan, const char* rule, fmt::format_string<Values...> text, Values&&... values) {
  refuseWith(plan, rule, text, fmt::make_format_args(values...));
}

// An image's role in a command, and the VUIDs that the shared rules have for it there.
struct ImageRole {
  const char* name;
  const char* bound;
  const char* aspect;
  const char* level;
  const char* layers;
  std::array<const char*, 3> inside;
};

// The half-open range of texels along each axis.
struct Box {
  std::array<int64_t, 3> low{};
  std::array<int64_t, 3> high{};

  static Box of(VkOffset3D offset, VkExtent3D extent) {
    return {{offset.x, offset.y, offset.z},
            {offset.x + int64_t{extent.width}, offset.y + int64_t{extent.height}, offset.z + int64_t{extent.depth}}};
  }
  uint32_t length(size_t axis) const { return uint32_t(high[axis] - low[axis]); }
  bool fits(size_t axis, VkExtent3D extent) const {
    return low[axis] >= 0 && high[axis] <= std::array{extent.width, extent.height, extent.depth}[axis];
  }
};

// Layers of one level of one aspect, known to exist.
class Subresource {
 public:
  // `layers` may name more aspects than `aspect`, the one that is meant.
  Subresource(const Plan& plan, const ImageRole& role, const image::Image& image,
              const VkImageSubresourceLayers& layers, VkImageAspectFlags aspect);

  bool is3d() const { return image_.shape().type == VK_IMAGE_TYPE_3D; }
  VkExtent3D extent() const { return image_.extentOf(aspect_, level_); }
  const image::FormatInfo& format() const { return image::formatInfo(image_.format().formatOf(aspect_)); }
  uint32_t layerCount() const { return layerCount_; }

  void requireInside(const Box& box) const;
  // The slices that a box covers: its depth in a 3D image, and otherwise the layers.
  Span slicesOf(const Box& box) const;
  // The stored blocks, from the box's first one onward.
  image::Surface blocksFrom(const Box& box) const;
  image::Surface surface() const { return image_.surface(aspect_, level_); }

 private:
  const Plan& plan_;
  const ImageRole& role_;
  const image::Image& image_;
  VkImageAspectFlags aspect_;
  uint32_t level_;
  uint32_t firstLayer_;
  uint32_t layerCount_;
};

// Calls body(aspect) for each bit of the mask, or once if it has none, so that its absence is reported.
template <typename Body>
void forEachAspect(VkImageAspectFlags mask, Body body) {
  do {
    body(mask & -mask);
    mask &= mask - 1;
  } while (mask != 0);
}

// Whether texture/codec.hpp can decode and encode it.
bool hasCodec(const image::FormatInfo& format);

void requireSingleSample(const Plan& plan, const char* rule, const char* name, const image::Image& image);
void requireSameAspects(const Plan& plan, const char* rule, VkImageAspectFlags from, VkImageAspectFlags to);

// The VUIDs of the rules that say which images can be rotated.
struct RotationRules {
  const char* blocks;
  const char* type;
  const char* planes;
};

// The identity if there is no transform. The identity suits any image.
Rotation checkedRotation(const Plan& plan, Transform transform, const image::Image& image, const char* imageName,
                         const RotationRules& rules);

// Gives the first byte of the range.
std::byte* checkedRange(const Plan& plan, const char* rule, const char* bufferName, Bytes buffer, VkDeviceSize offset,
                        __uint128_t size);

}  // namespace swivel::transfer

// "Image Blits With Scaling and Rotation", on pictures of values with their layers one below the other.
#pragma once

#include <vulkan/vulkan_core.h>

#include "tools/lib/client/picture.hpp"

namespace swivel::conform {

class BlitModel {
 public:
  // `before` is the destination as it was.
  BlitModel(const client::Picture& source, const client::Picture& before, uint32_t layers);

  void apply(const VkImageBlit2& region, int degrees, VkFilter filter, VkCubicFilterWeightsQCOM cubicWeights);

  const client::Picture& exact() const { return exact_; }
  // Whether a driver that takes all the latitude in positions and clamping could have written this texel.
  bool allows(const client::Picture& actual, uint32_t x, uint32_t y, float tolerance) const;

 private:
  const client::Picture& source_;
  uint32_t layers_;
  client::Picture exact_, least_, greatest_;
};

}  // namespace swivel::conform

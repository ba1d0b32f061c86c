// The specification's texel conversions and sampling rules, one value at a time in double precision.
#pragma once

#include <optional>

#include "texture/sampling/image_access.hpp"
#include "texture/sampling/views.hpp"

namespace swivel::texture::model {

using Color = std::array<double, 4>;

// The number that `field` stands for in one channel.
double decodeChannel(const image::FormatInfo& format, uint32_t component, uint32_t field);
Color decode(const image::FormatInfo& format, const void* texel);

struct Lookup {
  // The layer follows the coordinates.
  std::array<double, 4> coordinates{};
  double lod = 0;
  std::array<int, 3> offset{};
  std::optional<double> depthReference;
  // Added to the position in each level, in texels.
  std::array<double, 3> nudge{};
};

struct Texture {
  ImageViewInfo view;
  SamplerInfo sampler;

  bool isCube() const;
  bool isArray() const;
  uint32_t axes() const;

  Color sample(const Lookup& lookup) const;
  Color gather(const Lookup& lookup, uint32_t component) const;
  double lodOf(const Lookup& lookup, const std::array<double, 3>& gradientX,
               const std::array<double, 3>& gradientY) const;
};

}  // namespace swivel::texture::model

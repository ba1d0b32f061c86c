// The texels of one level that a filter reads, and their weights.
#pragma once

#include <utility>

#include "texture/sampling/level_of_detail.hpp"

namespace swivel::texture::sampling {

inline constexpr uint32_t kMaxFootprint = 8;

// Bit n of a texel's number says whether it is the second along axis n.
struct Footprint {
  // One, or two to the power of the axes.
  uint32_t count = 1;
  // They are inside the view in every lane, whatever the coordinates.
  std::array<Location, kMaxFootprint> locations;
  std::array<ir::Bool, kMaxFootprint> isBorder;
  std::array<ir::Float, kMaxFootprint> weights;
  // The weight of the second texel along each axis, in 256ths, in the lowest byte.
  std::array<ir::UInt, 3> fractions;
  // Where this is false, each odd texel follows the even one in memory. In a paged view, the second row is also
  // the next.
  ir::Bool scattered;
};

inline ir::Float weightOf(ir::UInt fraction) {
  return toFloat(fraction & ((1U << kSubTexelBits) - 1)) * (1.0F / (1U << kSubTexelBits));
}

struct Patch;

// Computes footprints. It holds what all mip levels have in common for one position.
class FootprintFinder {
 public:
  // Where `linear` does not hold, the nearest texel gets all the weight.
  FootprintFinder(const ImageOperation& operation, const BoundView& view, const SamplerKey& sampler,
                  const ImagePosition& position, ir::Bool linear);

  // Whether any lane can get more than one texel.
  bool filters() const { return filters_; }
  bool hasBorder() const;
  bool crossesFaces() const { return seamless_ && filters_; }
  uint32_t axes() const { return operation_.form.axes(); }
  Footprint find(const Level& level) const;

  // For two axes and a uniform level: the patch, and the weights that go with it where it is valid. With
  // `mergesEdges`, two texels that clamp to the same one may give all their weight to the first.
  std::pair<Patch, Footprint> findPatch(const Level& level, bool mergesEdges) const;

 private:
  struct Span;

  VkSamplerAddressMode modeOf(uint32_t axis) const;
  ir::Float reduced(uint32_t axis) const;
  ir::Float scaleOf(ir::UInt size) const { return sampler_.unnormalized ? 1.0F : toFloat(size); }
  ir::Int stepsOf(uint32_t axis, ir::UInt size) const;
  bool repeats(uint32_t axis) const;
  ir::Float patchCoordinate(uint32_t axis) const { return repeats(axis) ? reduced(axis) : position_.coordinates[axis]; }
  ir::Int patchStepsOf(uint32_t axis, const Level& level, bool clamps) const;
  ir::UInt leastTexel(uint32_t axis, const Level& level, bool clamps) const;
  Span spanOf(uint32_t axis, ir::UInt size) const;
  Footprint weigh(const std::array<ir::UInt, 3>& fractions) const;
  ir::UInt layerOf(const Level& level) const;
  void crossCubeEdges(Footprint& footprint, const Level& level, const Span& columns, const Span& rows) const;

  const ImageOperation& operation_;
  const BoundView& view_;
  SamplerKey sampler_;
  ImagePosition position_;
  ir::Bool linear_;
  bool filters_;
  bool seamless_;
};

}  // namespace swivel::texture::sampling

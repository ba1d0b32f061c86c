// The texels of one level that a filter reads, and their weights.
#pragma once

#include "texture/sampling/level_of_detail.hpp"

namespace swivel::texture::sampling {

inline constexpr uint32_t kMaxFootprint = 8;

// Bit n of a texel's number says whether it is the second along axis n.
struct Footprint {
  // One, or two to the power of the axes.
  uint32_t count = 1;
  // In bytes from the view's data. They are inside the view in every lane, whatever the coordinates.
  std::array<ir::UInt, kMaxFootprint> offsets;
  std::array<ir::Bool, kMaxFootprint> isBorder;
  std::array<ir::Float, kMaxFootprint> weights;
  // The weight of the second texel along each axis, in 256ths, in the lowest byte.
  std::array<ir::UInt, 3> fractions;
  // Where this is false, each odd texel follows the even one in memory.
  ir::Bool scattered;
};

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

  // A footprint's first texel, before wrapping.
  ir::Int firstTexel(uint32_t axis, ir::UInt size) const;
  // Uniform. If the lanes are a block of pixels in one slice, this is a lower bound on their first texels.
  ir::Int minIndex(uint32_t axis, ir::UInt size) const;
  // The start of the slice that each lane reads, in bytes from the view's data.
  ir::UInt sliceOffset(const Level& level) const { return sliceOffset(level, position_.face); }
  // As find(), for footprints that are known to lie inside the level.
  Footprint findInside(const Level& level) const;

 private:
  struct Span;

  VkSamplerAddressMode modeOf(uint32_t axis) const;
  ir::Float reduced(uint32_t axis) const;
  ir::Float scaleOf(ir::UInt size) const { return sampler_.unnormalized ? 1.0F : toFloat(size); }
  ir::Int stepsOf(uint32_t axis, ir::UInt size) const;
  Span unwrappedSpan(uint32_t axis, ir::UInt size) const;
  Span spanOf(uint32_t axis, ir::UInt size) const;
  Footprint footprintOf(const Level& level, const std::array<Span, 3>& spans) const;
  ir::UInt sliceOffset(const Level& level, const std::optional<CubeFace>& face) const;
  void crossCubeEdges(Footprint& footprint, const Level& level, const Span& columns, const Span& rows) const;

  const ImageOperation& operation_;
  SamplerKey sampler_;
  ImagePosition position_;
  ir::Bool linear_;
  uint32_t texelBytes_;
  bool filters_;
  bool seamless_;
  Vector reduced_;
  // The minimum coordinates of the block's corners, in fixed point.
  std::array<ir::Long, 2> cornerMin_;
};

}  // namespace swivel::texture::sampling

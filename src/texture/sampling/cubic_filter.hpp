// A cubic filter reads its 4x4 texels as four 2x2 footprints, so that it shares their wrapping and their fast paths.
#pragma once

#include "texture/cubic.hpp"
#include "texture/sampling/footprint.hpp"

namespace swivel::texture::sampling {

// Sums one level's texels. Bit n of a block's number says whether it is the second along axis n.
class CubicSum {
 public:
  using Color = std::array<ir::Float, 4>;

  // Lanes where `cubic` does not hold keep the weights of their linear or nearest filter.
  CubicSum(const ImageOperation& operation, const SamplerKey& sampler, ir::Bool cubic);

  uint32_t blockCount() const { return 1U << operation_.form.axes(); }
  // The operation whose linear footprint is that block.
  ImageOperation movedTo(ir::UInt block) const;
  Footprint weighted(Footprint footprint, ir::UInt block) const;
  void add(const Footprint& footprint, FunctionRef<Color(uint32_t texel)> colorOf) const;
  Color result() const;

 private:
  const ImageOperation& operation_;
  SamplerKey sampler_;
  ir::Bool cubic_;
  VariableArray<ir::Float, 4> sum_;
  VariableArray<ir::Float, 4> least_;
  VariableArray<ir::Float, 4> greatest_;
};

}  // namespace swivel::texture::sampling

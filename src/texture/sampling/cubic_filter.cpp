#include "texture/sampling/cubic_filter.hpp"

#include <limits>

namespace swivel::texture::sampling {
namespace {

using ir::Bool;
using ir::Float;
using ir::UInt;

constexpr float kInfinity = std::numeric_limits<float>::infinity();

CubicSum::Color filled(Float value) { return {value, value, value, value}; }

Bool isSecond(UInt block, uint32_t axis) { return (block & (1U << axis)) != 0U; }

}  // namespace

CubicSum::CubicSum(const ImageOperation& operation, const SamplerKey& sampler, Bool cubic)
    : operation_(operation),
      sampler_(sampler),
      cubic_(cubic),
      sum_(filled(-0.0F)),
      least_(filled(kInfinity)),
      greatest_(filled(-kInfinity)) {}

ImageOperation CubicSum::movedTo(UInt block) const {
  ImageOperation moved = operation_;
  for (uint32_t axis = 0; axis < operation_.form.axes(); ++axis) {
    ir::Int& offset = moved.request.offset[axis];
    const ir::Int step = select(isSecond(block, axis), ir::Int(1), ir::Int(-1));
    offset = offset.present() ? offset + step : step;
  }
  return moved;
}

Footprint CubicSum::weighted(Footprint footprint, UInt block) const {
  footprint.weights.fill(1.0F);
  for (uint32_t axis = operation_.form.axes(); axis-- > 0;) {
    const Float fraction = weightOf(footprint.fractions[axis]);
    CubicWeights row = cubicWeights(VkCubicFilterWeightsQCOM(sampler_.cubicWeights), fraction);
    const CubicWeights linear{0.0F, 1.0F - fraction, fraction, 0.0F};
    for (size_t texel = 0; texel < row.size(); ++texel) row[texel] = select(cubic_, row[texel], linear[texel]);
    for (uint32_t texel = 0; texel < footprint.count; ++texel) {
      const uint32_t side = texel >> axis & 1;
      footprint.weights[texel] = footprint.weights[texel] * select(isSecond(block, axis), row[2 + side], row[side]);
    }
  }
  return footprint;
}

void CubicSum::add(const Footprint& footprint, FunctionRef<Color(uint32_t)> colorOf) const {
  Color sum = sum_.get();
  Color least = least_.get();
  Color greatest = greatest_.get();
  for (uint32_t texel = 0; texel < footprint.count; ++texel) {
    const Float weight = footprint.weights[texel];
    const Bool counts = weight != 0.0F;
    const Color color = colorOf(texel);
    for (size_t i = 0; i < color.size(); ++i) {
      sum[i] = select(counts, fma(weight, color[i], sum[i]), sum[i]);
      least[i] = select(counts, min(color[i], least[i]), least[i]);
      greatest[i] = select(counts, max(color[i], greatest[i]), greatest[i]);
    }
  }
  sum_.set(sum);
  least_.set(least);
  greatest_.set(greatest);
}

CubicSum::Color CubicSum::result() const {
  if (sampler_.reduction == VK_SAMPLER_REDUCTION_MODE_MIN) return least_.get();
  if (sampler_.reduction == VK_SAMPLER_REDUCTION_MODE_MAX) return greatest_.get();
  Color color = sum_.get();
  for (size_t i = 0; i < color.size() && sampler_.clampsToRange; ++i)
    color[i] = min(max(color[i], least_.get()[i]), greatest_.get()[i]);
  return color;
}

}  // namespace swivel::texture::sampling

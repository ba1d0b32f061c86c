#include "raster/tiles/shading_rate.hpp"

#include <algorithm>
#include <bit>

#include "raster/records.hpp"

namespace swivel::raster {
namespace {

constexpr uint32_t kLargestLog = std::countr_zero(kMaxFragmentSize);

// Sizes are logarithms. Every pair of sizes is supported, so the axes are combined and clamped independently.
uint32_t combine(VkFragmentShadingRateCombinerOpKHR op, uint32_t a, uint32_t b) {
  a = std::min(a, kLargestLog);
  b = std::min(b, kLargestLog);
  switch (op) {
    case VK_FRAGMENT_SHADING_RATE_COMBINER_OP_REPLACE_KHR: return b;
    case VK_FRAGMENT_SHADING_RATE_COMBINER_OP_MIN_KHR: return std::min(a, b);
    case VK_FRAGMENT_SHADING_RATE_COMBINER_OP_MAX_KHR: return std::max(a, b);
    case VK_FRAGMENT_SHADING_RATE_COMBINER_OP_MUL_KHR: return std::min(a + b, kLargestLog);
    default: return a;
  }
}

uint32_t attachmentRate(const Pass& pass, uint32_t layer, UprightPoint pixel) {
  const image::Surface& rates = pass.shadingRates;
  if (!rates.data) return 0;
  const uint32_t x = uint32_t(std::max(pixel.x, 0)) / std::max(pass.shadingRateTexelSize.width, 1U);
  const uint32_t y = uint32_t(std::max(pixel.y, 0)) / std::max(pass.shadingRateTexelSize.height, 1U);
  if (x >= rates.width || y >= rates.height) return 0;
  return uint32_t(*rates.at(x, y, layer < rates.slices ? layer : 0));
}

// The largest size that is at most 1 / density.
uint32_t logSizeOf(std::byte density) {
  return std::min<uint32_t>(std::bit_width(255 / std::max(uint32_t(density), 1U)) - 1, kLargestLog);
}

}  // namespace

uint8_t combinedShadingRate(const ShadingRateState& state, const Pass& pass, uint32_t primitiveFlags,
                            UprightPoint pixel) {
  const uint32_t primitive = primitiveFlags >> flag::kRateShift;
  const uint32_t attachment = attachmentRate(pass, primitiveFlags & flag::kLayerMask, pixel);
  const auto axis = [&](uint32_t pipelineSize, uint32_t shift) {
    const uint32_t first = combine(state.combiners[0], std::bit_width(pipelineSize / 2), primitive >> shift & 3);
    return combine(state.combiners[1], first, attachment >> shift & 3) << shift;
  };
  return uint8_t(axis(state.fragmentSize.width, 2) | axis(state.fragmentSize.height, 0));
}

uint8_t densityRate(const Pass& pass, uint32_t layer, UprightRect bounds, UprightPoint corner) {
  // A fragment that crossed these edges could have its centre beyond them, where inputs are extrapolated and input
  // attachments have no texel.
  if (!pass.areaOf(layer).intersect(bounds).contains(UprightRect::of(corner, {kBlockSize, kBlockSize}))) return 0;
  const image::Surface& map = pass.shadingRates;
  const std::byte* density = map.at(std::min(uint32_t(corner.x) / pass.shadingRateTexelSize.width, map.width - 1),
                                    std::min(uint32_t(corner.y) / pass.shadingRateTexelSize.height, map.height - 1),
                                    layer < map.slices ? layer : 0);
  return uint8_t(logSizeOf(density[0]) << 2 | logSizeOf(density[1]));
}

}  // namespace swivel::raster

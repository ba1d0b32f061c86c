#include "raster/draw_parameters.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "base/variant.hpp"
#include "raster/fill_rule.hpp"

namespace swivel::raster {
namespace {

// Brings any float, NaN too, within the viewport limits.
float bounded(float value, float limit) { return value > -limit ? std::min(value, limit) : -limit; }

// What a fragment's depth is clamped to. A fixed-point format also clamps to 0..1, as it encodes.
std::pair<float, float> depthLimitsOf(const VkViewport& viewport, const GraphicsState& state) {
  constexpr float kInfinity = std::numeric_limits<float>::infinity();
  if (state.rasterization.depthClamp) {
    return {std::min(viewport.minDepth, viewport.maxDepth), std::max(viewport.minDepth, viewport.maxDepth)};
  }
  return state.device.unrestrictedDepth ? std::pair(-kInfinity, kInfinity) : std::pair(0.0F, 1.0F);
}

ViewportTransform transformOf(const VkViewport& viewport, const GraphicsState& state) {
  constexpr float kLargest = kMaxFramebufferSize;
  const float halfWidth = bounded(viewport.width, kLargest) / 2;
  const float halfHeight = bounded(viewport.height, kLargest) / 2;
  const auto center = [](float corner, float half) {
    return int32_t(std::lround((double(bounded(corner, 2 * kLargest)) + half) * kSubpixels));
  };
  const auto [minDepth, maxDepth] = depthLimitsOf(viewport, state);
  return {.scaleX = halfWidth * kSubpixels,
          .scaleY = halfHeight * kSubpixels,
          .centerX = center(viewport.x, halfWidth),
          .centerY = center(viewport.y, halfHeight),
          .depthScale = viewport.maxDepth - viewport.minDepth,
          .depthOffset = viewport.minDepth,
          .minDepth = minDepth,
          .maxDepth = maxDepth};
}

// Snapping may move a vertex by half a step and, since the fill rule is free, a little more. Unless a line is
// strictly a rectangle, it may take the pixels on either side.
void vary(ViewportTransform& viewport, const DrawState& state) {
  const bool isRough = state.drawsLines() && !state.drawsLines(VK_LINE_RASTERIZATION_MODE_RECTANGULAR_EXT);
  const int32_t shift = (isRough ? kSubpixels : kSubpixels >> kLeastPrecisionBits) / 2 + 1;
  viewport.centerX += variant().position[0] * shift;
  viewport.centerY += variant().position[1] * shift;
  if (state.depthBits != 0)
    viewport.depthOffset += std::ldexp(0.49F * float(variant().rounding), -int(state.depthBits));
}

// Stands in for clipping to the sides of the view volume: the pixels whose centres a viewport-filling polygon covers.
UprightRect pixelsWithin(const ViewportTransform& viewport, Rotation ruleSpace) {
  const auto firstPixelFrom = [](int32_t edge, bool inclusive) {
    return (edge + kSubpixels / 2 - (inclusive ? 1 : 0)) >> kSubpixelBits;
  };
  const auto reachX = int32_t(std::lround(std::abs(viewport.scaleX)));
  const auto reachY = int32_t(std::lround(std::abs(viewport.scaleY)));
  const bool ownsLeft = ownsEdge(1, 0, ruleSpace);
  const bool ownsTop = ownsEdge(0, 1, ruleSpace);
  return {firstPixelFrom(viewport.centerX - reachX, ownsLeft), firstPixelFrom(viewport.centerY - reachY, ownsTop),
          firstPixelFrom(viewport.centerX + reachX, ownsLeft), firstPixelFrom(viewport.centerY + reachY, ownsTop)};
}

}  // namespace

Uniforms uniformsOf(const DrawState& derived, const GraphicsState& state, const Frame& frame) {
  const SamplePattern& samples = derived.samples;
  const auto face = [&](size_t index) {
    return Uniforms::StencilFace{state.stencilReference[index], derived.stencilCompareMask[index],
                                 derived.stencilWriteMask[index]};
  };
  Uniforms uniforms{.viewportCount = std::clamp(state.viewport.count, 1U, kMaxViewports),
                    // OpenGL ignores the layer without layered attachments, and Zink passes it on as it is.
                    .maxLayer = frame.layers == 1 ? 0 : flag::kLayerMask,
                    .blendConstants = state.blendConstants,
                    .stencil = {face(0), face(1)},
                    .minDepthBounds = state.depthBounds.min,
                    .maxDepthBounds = state.depthBounds.max};
  for (uint32_t index = 0; index < uniforms.viewportCount; ++index) {
    uniforms.viewports[index] = transformOf(state.viewport.viewports[index], state);
    if (variant().position[0] != 0 || variant().rounding != 0) vary(uniforms.viewports[index], derived);
  }
  for (uint32_t sample = 0; sample < samples.count; ++sample) {
    uniforms.sampleLocations[sample] = {float(samples.x[sample]) / kSubpixels, float(samples.y[sample]) / kSubpixels};
  }
  return uniforms;
}

Scissors::Scissors(const GraphicsState& state, const Uniforms& uniforms, const Frame& frame,
                   std::pmr::memory_resource* memory) {
  const uint32_t count = uniforms.viewportCount;
  std::pmr::polymorphic_allocator<> allocator(memory);
  auto* const pixels = allocator.allocate_object<UprightRect>(count);
  auto* const scissors = allocator.allocate_object<VkRect2D>(count);
  for (uint32_t index = 0; index < count; ++index) {
    scissors[index] = state.scissors[index];
    pixels[index] = pixelsWithin(uniforms.viewports[index], frame.ruleSpace)
                        .intersect(uprightRectOf(scissors[index]))
                        .intersect(frame.area);
  }
  bounds = {pixels, count};
  requested = {scissors, count};
}

}  // namespace swivel::raster

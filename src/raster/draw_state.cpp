#include "raster/draw_state.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "raster/fill_rule.hpp"
#include "raster/fragment_plan.hpp"
#include "raster/geometry/topology.hpp"
#include "raster/vertex_plan.hpp"

namespace swivel::raster {
namespace {

// Brings any float, NaN too, within the viewport limits.
float bounded(float value, float limit) { return value > -limit ? std::min(value, limit) : -limit; }

ViewportTransform transformOf(const VkViewport& viewport, bool depthClamp) {
  constexpr float kLargest = kMaxFramebufferSize;
  const float halfWidth = bounded(viewport.width, kLargest) / 2;
  const float halfHeight = bounded(viewport.height, kLargest) / 2;
  const auto center = [](float corner, float half) {
    return int32_t(std::lround((double(bounded(corner, 2 * kLargest)) + half) * kSubpixels));
  };
  return {.scaleX = halfWidth * kSubpixels,
          .scaleY = halfHeight * kSubpixels,
          .centerX = center(viewport.x, halfWidth),
          .centerY = center(viewport.y, halfHeight),
          .depthScale = viewport.maxDepth - viewport.minDepth,
          .depthOffset = viewport.minDepth,
          .minDepth = depthClamp ? std::min(viewport.minDepth, viewport.maxDepth) : 0.0F,
          .maxDepth = depthClamp ? std::max(viewport.minDepth, viewport.maxDepth) : 1.0F};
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

Uniforms uniformsOf(const PipelineState& pipeline, const SamplePattern& samples) {
  const DepthStencilState& tests = pipeline.depthStencil;
  const auto face = [](const VkStencilOpState& state) {
    return Uniforms::StencilFace{state.reference, state.compareMask, state.writeMask};
  };
  Uniforms uniforms{.viewportCount = std::clamp(pipeline.viewport.count, 1U, kMaxViewports),
                    .blendConstants = pipeline.blend.constants,
                    .stencil = {face(tests.front), face(tests.back)},
                    .minDepthBounds = tests.minDepthBounds,
                    .maxDepthBounds = tests.maxDepthBounds};
  for (uint32_t index = 0; index < uniforms.viewportCount; ++index) {
    uniforms.viewports[index] = transformOf(pipeline.viewport.viewports[index], pipeline.rasterization.depthClamp);
  }
  for (uint32_t sample = 0; sample < samples.count; ++sample) {
    uniforms.sampleLocations[sample] = {float(samples.x[sample]) / kSubpixels, float(samples.y[sample]) / kSubpixels};
  }
  return uniforms;
}

// "Depth Bias Computation": depths this far apart must stay distinct. One step of the format is too little, since
// interpolation and encoding round as floats. The specification allows up to two.
float resolvableDifference(uint32_t bits) {
  constexpr float kRoundingMargin = 0x1p-21F;
  return std::min(1.0F / float((1U << bits) - 1) + kRoundingMargin, 2.0F / float(1U << bits));
}

SamplePattern samplesOf(const DrawState& state) {
  MultisampleState multisample = state.pipeline.multisample;
  // These lines cover whole pixels.
  if (state.drawsLines(VK_LINE_RASTERIZATION_MODE_BRESENHAM_EXT) ||
      state.drawsLines(VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH_EXT)) {
    multisample.customLocations = true;
    multisample.locations.fill({0.5F, 0.5F});
  }
  return SamplePattern::of(multisample, state.ruleSpace);
}

}  // namespace

DrawState::DrawState(const PipelineState& source, const Frame& frame, bool counting, bool capturing)
    : pipeline(source), ruleSpace(frame.ruleSpace) {
  planVertices(*this, frame, capturing);
  samples = samplesOf(*this);
  uniforms = uniformsOf(pipeline, samples);
  for (uint32_t index = 0; index < uniforms.viewportCount; ++index) {
    scissors[index] = pixelsWithin(uniforms.viewports[index], frame.ruleSpace)
                          .intersect(pixelsOf(pipeline.viewport.scissors[index]))
                          .intersect(frame.area);
  }

  const image::FormatInfo& depthFormat = image::formatInfo(frame.layout.targets[kDepthTarget].format);
  if (depthFormat.known() && depthFormat.numeric == image::Numeric::Unorm) {
    depthStep = resolvableDifference(depthFormat.channels[0].bits);
  }
  planFragments(*this, frame, counting, false);
  // Shaders can see where a draw is cut, so a trace must not move that.
  mostPerJob = primitivesThatFitAJob(*this);
  if (frame.pass.trace) planFragments(*this, frame, counting, true);
  vertexKey.projection.varyings = fragmentKey.varyings;
}

const shader::Shader* DrawState::shaderOf(Stage stage) const {
  switch (stage) {
    case Stage::Vertex: return pipeline.vertexShader.get();
    case Stage::Control: return pipeline.controlShader.get();
    case Stage::Evaluation: return pipeline.evaluationShader.get();
    case Stage::Geometry: return pipeline.geometryShader.get();
    case Stage::Fragment: break;
  }
  return shading == Shading::Deferred || shading == Shading::Immediate ? pipeline.fragmentShader.get() : nullptr;
}

bool DrawState::drawsLines() const {
  const uint32_t corners = Topology(rasterized, 1, false, false).cornerCount();
  return corners == 2 || (corners == 3 && pipeline.rasterization.polygonMode == VK_POLYGON_MODE_LINE);
}

void DrawState::biasDepth(Primitive& polygon) const {
  constexpr uint32_t kExponentBits = 0x7f800000;
  const RasterizationState& state = pipeline.rasterization;
  const float floatStep =
      std::bit_cast<float>(std::bit_cast<uint32_t>(polygon.greatestDepth) & kExponentBits) * 0x1p-23F;
  const float slope = std::max(std::abs(polygon.depth.dx), std::abs(polygon.depth.dy));
  float bias = slope * state.depthBiasSlope + (depthStep != 0 ? depthStep : floatStep) * state.depthBiasConstant;
  if (state.depthBiasClamp > 0) bias = std::min(bias, state.depthBiasClamp);
  if (state.depthBiasClamp < 0) bias = std::max(bias, state.depthBiasClamp);
  polygon.depth.atOrigin += bias;
}

}  // namespace swivel::raster

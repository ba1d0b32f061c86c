#include "raster/draw_state.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

#include "base/settings.hpp"
#include "base/variant.hpp"
#include "raster/geometry/topology.hpp"

namespace swivel::raster {
namespace {

// "Depth Bias Computation": depths this far apart must stay distinct. One step of the format is too little, since
// interpolation and encoding round as floats. The specification allows up to two, but large factors are
// meant as multiples of a step, so the margin is small: three ulps below 1.
float resolvableDifference(uint32_t bits) {
  constexpr float kRoundingMargin = 3 * 0x1p-24F;
  return std::min(1.0F / float((1U << bits) - 1) + kRoundingMargin, 2.0F / float(1U << bits));
}

// The unit of constant depth bias, which the specification calls r.
float biasUnitOf(const DepthBias& bias, uint32_t fixedPointBits, float greatestDepth) {
  if (bias.representation == VK_DEPTH_BIAS_REPRESENTATION_FLOAT_EXT) return 1;
  if (fixedPointBits == 0 && bias.representation == VK_DEPTH_BIAS_REPRESENTATION_LEAST_REPRESENTABLE_VALUE_FORMAT_EXT) {
    constexpr uint32_t kExponentBits = 0x7f800000;
    return std::bit_cast<float>(std::bit_cast<uint32_t>(greatestDepth) & kExponentBits) * 0x1p-23F;
  }
  const uint32_t bits = fixedPointBits != 0 ? fixedPointBits : std::numeric_limits<float>::digits;
  return bias.exact || fixedPointBits == 0 ? 1.0F / float(1U << bits) : resolvableDifference(bits);
}

RasterizationState varied(RasterizationState state) {
  if (variant().usesBresenham && state.lineMode == VK_LINE_RASTERIZATION_MODE_DEFAULT_EXT)
    state.lineMode = VK_LINE_RASTERIZATION_MODE_BRESENHAM_EXT;
  return state;
}

SamplePattern samplesOf(const DrawState& state, MultisampleState multisample) {
  // These lines cover whole pixels.
  if (state.drawsLines(VK_LINE_RASTERIZATION_MODE_BRESENHAM_EXT) ||
      state.drawsLines(VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH_EXT)) {
    multisample.customLocations = true;
    multisample.locations.fill({0.5F, 0.5F});
  }
  return SamplePattern::of(multisample, state.ruleSpace);
}

void planConsumedOutputs(DrawState& state, bool capturing) {
  const shader::Shader* next = nullptr;
  for (const Stage stage : {Stage::Geometry, Stage::Evaluation, Stage::Control, Stage::Vertex}) {
    const shader::Shader* shader = state.shaderOf(stage);
    if (!shader) continue;
    const shader::ShaderInfo& info = shader->info();
    const bool isLast = &info == state.lastStage;
    ItemLayout& consumed = state.stageKeys[size_t(stage)].consumed;
    consumed = isLast ? state.fragmentKey.varyings : ItemLayout::varyings(info, &next->info());
    for (const shader::Capture& capture : info.captures) {
      if (capturing && isLast) consumed.items[capture.item / 32] |= 1U << capture.item % 32;
    }
    next = shader;
  }
  state.vertexKey.consumed = state.keyOf(Stage::Vertex).consumed;
}

}  // namespace

DrawState::DrawState(const Shaders& stages, const GraphicsState& source, const Frame& frame, Counting counting,
                     bool capturing)
    : shaders(stages),
      inputAssembly(source.inputAssembly),
      patchSize(source.tessellation.patchSize),
      rasterization(varied(source.rasterization)),
      shadingRate(source.shadingRate),
      stencilCompareMask(source.depthStencil.stencilCompareMask),
      stencilWriteMask(source.depthStencil.stencilWriteMask),
      ruleSpace(frame.ruleSpace) {
  planVertices(source, frame, capturing);
  samples = samplesOf(*this, source.multisample);

  const image::FormatInfo& depthFormat = image::formatInfo(frame.layout.targets[kDepthTarget].format);
  if (depthFormat.known() && depthFormat.numeric == image::Numeric::Unorm) {
    depthBits = depthFormat.channels[0].bits;
  }
  planFragments(source, frame, counting, false);
  // Shaders can observe where a draw is split into jobs, so tracing must not change the split.
  mostPerJob = primitivesThatFitAJob();
  if (frame.pass.trace) planFragments(source, frame, counting, true);
  vertexKey.projection.varyings = fragmentKey.varyings;
  if (settings().check) planConsumedOutputs(*this, capturing);
}

bool DrawState::drawsLines() const {
  const uint32_t corners = Topology(rasterized, 1, false, false).cornerCount();
  return corners == 2 || (corners == 3 && rasterization.polygonMode == VK_POLYGON_MODE_LINE);
}

void DrawState::biasDepth(Primitive& polygon, const DepthBias& factors) const {
  const float slope = std::max(std::abs(polygon.depth.dx), std::abs(polygon.depth.dy));
  float bias = slope * factors.slope + biasUnitOf(factors, depthBits, polygon.greatestDepth) * factors.constant;
  if (factors.clamp > 0) bias = std::min(bias, factors.clamp);
  if (factors.clamp < 0) bias = std::max(bias, factors.clamp);
  polygon.depth.atOrigin += bias;
}

}  // namespace swivel::raster

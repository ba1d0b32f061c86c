#include "raster/draw_state.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "raster/fill_rule.hpp"
#include "raster/fragment_plan.hpp"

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

VertexKey vertexKeyOf(const PipelineState& pipeline, const Varyings& varyings, bool multiview) {
  VertexKey key{.varyings = varyings, .depthClip = pipeline.rasterization.depthClip, .multiview = multiview};
  const auto& used = pipeline.vertexShader->info().inputs;
  for (uint32_t location = 0; location < kMaxVertexAttributes; ++location) {
    const VertexAttribute& attribute = pipeline.vertexInput.attributes[location];
    const size_t slot = 4 * size_t(location);
    if (attribute.format == VK_FORMAT_UNDEFINED ||
        !(used[slot] || used[slot + 1] || used[slot + 2] || used[slot + 3])) {
      continue;
    }
    const VertexBinding& binding = pipeline.vertexInput.bindings[attribute.binding];
    key.formats[location] = attribute.format;
    key.perInstance |= uint32_t(binding.perInstance) << location;
    key.divided |= uint32_t(binding.perInstance && binding.divisor != 1) << location;
  }
  return key;
}

}  // namespace

DrawState::DrawState(const PipelineState& source, const Frame& frame, bool counting)
    : pipeline(source), samples(SamplePattern::of(source.multisample, frame.ruleSpace)) {
  uniforms = uniformsOf(pipeline, samples);
  for (uint32_t index = 0; index < uniforms.viewportCount; ++index) {
    scissors[index] = pixelsWithin(uniforms.viewports[index], frame.ruleSpace)
                          .intersect(pixelsOf(pipeline.viewport.scissors[index]))
                          .intersect(frame.area);
  }
  const shader::ShaderInfo& vertex = pipeline.vertexShader->info();
  manyViewports = vertex.writes(spv::BuiltInViewportIndex);
  writesPointSize = vertex.writes(spv::BuiltInPointSize);
  clipDistances = std::min(vertex.clipDistances, kMaxClipAndCullDistances);

  const image::FormatInfo& depthFormat = image::formatInfo(frame.layout.targets[kDepthTarget].format);
  if (depthFormat.known() && depthFormat.numeric == image::Numeric::Unorm) {
    depthStep = 1.0F / float((1U << depthFormat.channels[0].bits) - 1);
  }
  planFragments(*this, frame, counting);
  vertexKey = vertexKeyOf(pipeline, fragmentKey.varyings, frame.pass.viewMask != 0);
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

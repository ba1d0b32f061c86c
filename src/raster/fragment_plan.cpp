#include <algorithm>

#include "raster/draw_state.hpp"

namespace swivel::raster {
namespace {

using shader::ShaderInfo;

DepthStencilKey testsOf(const DepthStencilState& state, const TileLayout& layout, bool counting) {
  DepthStencilKey key{.countsSamples = counting};
  if (layout.targets[kDepthTarget].present() && (state.depthTest || state.depthBoundsTest)) {
    key.depth = layout.targets[kDepthTarget];
    key.depthCompare = state.depthTest ? state.depthCompare : VK_COMPARE_OP_ALWAYS;
    key.depthWrite = state.depthTest && state.depthWrite;
    key.depthBounds = state.depthBoundsTest;
  }
  if (layout.targets[kStencilTarget].present() && state.stencilTest) {
    key.stencil = layout.targets[kStencilTarget];
    key.faces = {state.opsOf(0), state.opsOf(1)};
  }
  return key;
}

// Its target is absent when the draw leaves the attachment alone.
ColorKey colorOf(const BlendState& state, const TargetLayout& target, const ShaderInfo& shader, uint32_t location) {
  const VkColorComponentFlags writeMask = state.writeMasks[location];
  if (!target.present() || !hasLocation(shader.outputs, location) || writeMask == 0 ||
      (state.colorWriteEnable >> location & 1) == 0) {
    return {};
  }
  const image::FormatInfo& format = image::formatInfo(target.format);
  ColorKey key{target, {.colorWriteMask = writeMask & 15}};
  if (state.logicOpEnable) {
    using enum image::Numeric;
    if (format.numeric != Sfloat && format.numeric != Ufloat && format.numeric != Srgb) key.logicOp = state.logicOp;
  } else if (state.enables[location] && !format.isInteger()) {
    const VkColorBlendEquationEXT& equation = state.equations[location];
    key.blend = {VK_TRUE,
                 equation.srcColorBlendFactor,
                 equation.dstColorBlendFactor,
                 equation.colorBlendOp,
                 equation.srcAlphaBlendFactor,
                 equation.dstAlphaBlendFactor,
                 equation.alphaBlendOp,
                 writeMask};
  }
  return key;
}

bool exportsDepthOrStencil(const ShaderInfo& shader) {
  return shader.writes(spv::BuiltInFragDepth) || shader.writes(spv::BuiltInFragStencilRefEXT);
}

bool changesCoverage(const ShaderInfo& shader, const FragmentKey& key) {
  return shader.discards || shader.writes(spv::BuiltInSampleMask) || key.alphaToCoverage;
}

TestTiming timingOf(const ShaderInfo& shader, const FragmentKey& key) {
  if (shader.earlyFragmentTests) return TestTiming::BeforeShader;
  if (shader.writesMemory || exportsDepthOrStencil(shader)) return TestTiming::AfterShader;
  if (!changesCoverage(shader, key)) return TestTiming::BeforeShader;
  return key.tests.stencil.present() ? TestTiming::AfterShader : TestTiming::AroundShader;
}

// "Combining the Fragment Shading Rates" lists what forces the full rate.
bool mayBeCoarse(const DrawState& state, const GraphicsState& source, const ShaderInfo& shader, const Frame& frame) {
  const bool asked = source.shadingRate.fragmentSize.width > 1 || source.shadingRate.fragmentSize.height > 1 ||
                     state.lastStage->writes(spv::BuiltInPrimitiveShadingRateKHR) || frame.pass.shadingRates.data;
  const bool masksSamples = state.samples.enabled != (1U << state.samples.count) - 1 ||
                            shader.reads(spv::BuiltInSampleMask) || shader.writes(spv::BuiltInSampleMask);
  return asked && !masksSamples && !source.multisample.sampleShading && !shader.runsPerSample &&
         !source.multisample.customLocations && !exportsDepthOrStencil(shader);
}

// Whether the result is the same if hidden samples are never shaded, and lanes are filled from any primitives.
bool canDefer(const ShaderInfo& shader, const FragmentKey& key) {
  const bool readsDestination = std::any_of(key.colors.begin(), key.colors.end(), [](const ColorKey& color) {
    return color.blend.blendEnable || color.logicOp != VK_LOGIC_OP_COPY;
  });
  const bool seesCoverage = shader.usesSubgroups || shader.reads(spv::BuiltInHelperInvocation) ||
                            shader.reads(spv::BuiltInSampleMask) || (key.samples > 1 && shader.usesCentroid);
  return !readsDestination && !seesCoverage && !shader.writesMemory && !changesCoverage(shader, key) &&
         key.timing == TestTiming::BeforeShader && !key.coarse && !key.countsInvocations;
}

void describeShading(DrawState& state, const GraphicsState& source, const ShaderInfo& shader, const Frame& frame,
                     bool counting) {
  const MultisampleState& multisample = source.multisample;
  FragmentKey& key = state.fragmentKey;
  for (uint32_t location = 0; location < kMaxColorAttachments; ++location) {
    key.colors[location] = colorOf(source.blend, frame.layout.targets[location], shader, location);
    if (!key.colors[location].target.present()) continue;
    state.written |= 1U << location;
    state.writtenChannels |= (key.colors[location].blend.colorWriteMask & 15) << 4 * location;
  }
  key.offCenter = key.samples == 1 && state.samples.least != UprightPoint{kSubpixels / 2, kSubpixels / 2};
  const bool asksForSamples =
      multisample.sampleShading && (key.offCenter || multisample.minSampleShading * float(key.samples) > 1);
  key.perSample = (key.samples > 1 || key.offCenter) && (shader.runsPerSample || asksForSamples);
  key.coarse = mayBeCoarse(state, source, shader, frame);
  key.points = state.rasterized == VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
  key.smoothLines = state.drawsLines(VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH_EXT);
  key.multiview = frame.pass.viewMask != 0;
  key.alphaToCoverage = multisample.alphaToCoverage;
  key.alphaToOne = multisample.alphaToOne;
  key.countsInvocations = counting;
  key.timing = timingOf(shader, key);
}

Shading shadingOf(const DrawState& state, const ShaderInfo* shader, bool counting) {
  const FragmentKey& key = state.fragmentKey;
  const bool testsMatter = state.written != 0 || counting;
  if (!shader) return testsMatter ? Shading::TestsOnly : Shading::Nothing;
  if (shader->writesMemory || counting) return Shading::Immediate;
  if (state.writtenChannels != 0) return canDefer(*shader, key) ? Shading::Deferred : Shading::Immediate;
  if (!testsMatter) return Shading::Nothing;
  return key.timing == TestTiming::BeforeShader ? Shading::TestsOnly : Shading::Immediate;
}

}  // namespace

void DrawState::planFragments(const GraphicsState& source, const Frame& frame, bool counting, bool traced) {
  // Only a geometry shader can emit to any stream but the first.
  if (source.rasterization.stream != 0 && !shaders.geometryShader) return;
  // A pipeline with more samples than the attachments is invalid, and would write outside the tile.
  const bool hasTargets = std::any_of(frame.layout.targets.begin(), frame.layout.targets.end(),
                                      [](const TargetLayout& target) { return target.present(); });
  if (source.rasterization.discard || (hasTargets && samples.count > frame.layout.visibility.samples)) return;

  FragmentKey& key = fragmentKey;
  key.samples = samples.count;
  key.tests = testsOf(source.depthStencil, frame.layout, counting);
  if (key.tests.depthWrite) written |= 1U << kDepthTarget;
  if (key.tests.stencil.present() && source.depthStencil.writesStencil()) written |= 1U << kStencilTarget;

  const ShaderInfo* shader = shaders.fragmentShader ? &shaders.fragmentShader->info() : nullptr;
  if (shader) describeShading(*this, source, *shader, frame, counting);
  accessed = written | uint32_t(key.tests.depth.present()) << kDepthTarget |
             uint32_t(key.tests.stencil.present()) << kStencilTarget;

  // A trace shows fragments that end up hidden, or that change nothing.
  const Shading inFull = shader ? Shading::Immediate : Shading::TestsOnly;
  shading = traced ? inFull : shadingOf(*this, shader, counting);
  const bool deferred = shading == Shading::Deferred;
  visibilityKey = {key.tests, key.samples, deferred, frame.layout.visibility};
  if (deferred) {
    key.tests = {};
    key.timing = TestTiming::Done;
  }
  if (deferred || shading == Shading::Immediate) {
    key.varyings = ItemLayout::varyings(*lastStage, shader);
  }
}

}  // namespace swivel::raster

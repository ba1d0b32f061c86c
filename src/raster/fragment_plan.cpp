#include <algorithm>

#include "raster/draw_state.hpp"
#include "raster/routines/advanced_blend.hpp"
#include "raster/routines/tile_inputs.hpp"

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
ColorKey colorOf(const GraphicsState& source, const TargetLayout& target, const ShaderInfo& shader, uint32_t index) {
  const BlendState& state = source.blend;
  const uint32_t location = source.attachmentMap.locations[index];
  const VkColorComponentFlags writeMask = state.writeMasks[index];
  if (!target.present() || location >= kMaxColorAttachments || !hasLocation(shader.outputs, location) ||
      writeMask == 0 || (state.colorWriteEnable >> index & 1) == 0) {
    return {};
  }
  const image::FormatInfo& format = image::formatInfo(target.format);
  ColorKey key{.target = target, .blend = {.colorWriteMask = writeMask & 15}, .location = location};
  if (state.logicOpEnable) {
    using enum image::Numeric;
    if (format.numeric != Sfloat && format.numeric != Ufloat && format.numeric != Srgb) key.logicOp = state.logicOp;
  } else if (state.enables[index] && !format.isInteger()) {
    const VkColorBlendEquationEXT& equation = state.equations[index];
    key.blend = {VK_TRUE,
                 equation.srcColorBlendFactor,
                 equation.dstColorBlendFactor,
                 equation.colorBlendOp,
                 equation.srcAlphaBlendFactor,
                 equation.dstAlphaBlendFactor,
                 equation.alphaBlendOp,
                 writeMask};
    if (isAdvanced(equation.colorBlendOp)) key.advanced = state.advanced[index];
  }
  return key;
}

// Calls visit(index, target) for each input attachment index that names a target.
void forEachInput(const Pass& pass, const AttachmentMap& map, FunctionRef<void(uint32_t, uint32_t)> visit) {
  if (!pass.inputTargets) {
    for (uint32_t target = 0; target < kTargetCount; ++target) visit(map.inputIndices[target], target);
    return;
  }
  for (uint32_t index = 0; index < pass.inputTargets->size(); ++index)
    forEachBit((*pass.inputTargets)[index], [&](uint32_t target) { visit(index, target); });
}

bool mayRead(const ShaderInfo& shader, uint32_t index, uint32_t target) {
  return std::ranges::any_of(shader.inputAttachments, [&](const shader::InputAttachment& variable) {
    if (!readsAspect(variable, target)) return false;
    if (!variable.index || index >= kUnindexedInput) return !variable.index && index == kUnindexedInput;
    return index - *variable.index < shader.imageBindings[variable.imageBinding].layout.count;
  });
}

// Fills in key.inputs, and gives their targets.
TargetMask findTileInputs(FragmentKey& key, const AttachmentMap& map, const ShaderInfo& shader, const Frame& frame) {
  TargetMask targets = 0;
  size_t count = 0;
  forEachInput(frame.pass, map, [&](uint32_t index, uint32_t target) {
    const TargetLayout& layout = frame.layout.targets[target];
    if (!layout.present() || !mayRead(shader, index, target) || count == key.inputs.size()) return;
    key.inputs[count++] = {index, target, layout};
    targets |= 1U << target;
  });
  return targets;
}

bool exportsDepthOrStencil(const ShaderInfo& shader) {
  return shader.writes(spv::BuiltInFragDepth) || shader.writes(spv::BuiltInFragStencilRefEXT);
}

bool changesCoverage(const ShaderInfo& shader, const FragmentKey& key) {
  return shader.discards || shader.writes(spv::BuiltInSampleMask) || key.alphaToCoverage;
}

// A shader that reads what its own tests write must see the values from before them.
TestTiming timingOf(const ShaderInfo& shader, const FragmentKey& key, bool readsTestedTarget) {
  if (shader.earlyFragmentTests) return TestTiming::BeforeShader;
  if (shader.writesMemory || exportsDepthOrStencil(shader)) return TestTiming::AfterShader;
  if (!changesCoverage(shader, key) && !readsTestedTarget) return TestTiming::BeforeShader;
  return key.tests.stencil.present() ? TestTiming::AfterShader : TestTiming::AroundShader;
}

// "Combining the Fragment Shading Rates" lists what forces the full rate.
bool mayBeCoarse(const DrawState& state, const GraphicsState& source, const ShaderInfo& shader, const Frame& frame) {
  const bool asked = source.shadingRate.fragmentSize.width > 1 || source.shadingRate.fragmentSize.height > 1 ||
                     state.lastStage->writes(spv::BuiltInPrimitiveShadingRateKHR) || frame.pass.shadingRates.data;
  const bool masksSamples = (~source.multisample.sampleMask & ((1U << state.samples.count) - 1)) != 0 ||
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
  return !readsDestination && !seesCoverage && !key.ordered && !changesCoverage(shader, key) &&
         key.timing == TestTiming::BeforeShader && !key.coarse && !key.countsInvocations;
}

// A short shader that has no more than a colour to work from is about as cheap as marking the visibility buffer. With
// no test to hide fragments either, as in flat 2D drawing, deferring it only adds work.
bool isWorthDeferring(const ShaderInfo& shader, const FragmentKey& key) {
  constexpr uint32_t kLongestCheapShader = 32;
  const bool isShort = shader.instructionCount <= kLongestCheapShader && !shader.hasLoops;
  const bool isFlatColor = isShort && shader.descriptorSets == 0 && shader.addressAccess == 0 &&
                           shader.builtInInputs.empty() && shader.inputs.count() <= 4;
  return !isFlatColor || key.tests.hasEffect();
}

void describeShading(DrawState& state, const GraphicsState& source, const ShaderInfo& shader, const Frame& frame) {
  const MultisampleState& multisample = source.multisample;
  FragmentKey& key = state.fragmentKey;
  const TargetMask inputs = findTileInputs(key, source.attachmentMap, shader, frame);
  const bool readsTestedTarget = (inputs & state.written) >> kDepthTarget != 0;
  state.accessed = inputs;
  key.ordered = inputs != 0 || shader.writesMemory;
  for (uint32_t target = 0; target < kMaxColorAttachments; ++target) {
    key.colors[target] = colorOf(source, frame.layout.targets[target], shader, target);
    if (!key.colors[target].target.present()) continue;
    state.written |= 1U << target;
    state.writtenChannels |= (key.colors[target].blend.colorWriteMask & 15) << 4 * target;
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
  key.timing = timingOf(shader, key, readsTestedTarget);
}

Shading shadingOf(const DrawState& state, const ShaderInfo* shader) {
  const FragmentKey& key = state.fragmentKey;
  const bool testsMatter = state.written != 0 || key.tests.countsSamples;
  if (!shader) return testsMatter ? Shading::TestsOnly : Shading::Nothing;
  if (shader->writesMemory || key.countsInvocations) return Shading::Immediate;
  if (state.writtenChannels != 0)
    return canDefer(*shader, key) && isWorthDeferring(*shader, key) ? Shading::Deferred : Shading::Immediate;
  if (!testsMatter) return Shading::Nothing;
  return key.timing == TestTiming::BeforeShader ? Shading::TestsOnly : Shading::Immediate;
}

}  // namespace

void DrawState::planFragments(const GraphicsState& source, const Frame& frame, Counting counting, bool traced) {
  // Only a geometry shader can emit to any stream but the first.
  if (source.rasterization.stream != 0 && !shaders.geometryShader) return;
  // A pipeline with more samples than the attachments is invalid, and would write outside the tile.
  const bool hasTargets = std::any_of(frame.layout.targets.begin(), frame.layout.targets.end(),
                                      [](const TargetLayout& target) { return target.present(); });
  if (source.rasterization.discard || (hasTargets && samples.count > frame.layout.visibility.samples)) return;

  FragmentKey& key = fragmentKey;
  key.samples = samples.count;
  key.tests = testsOf(source.depthStencil, frame.layout, counting != Counting::Nothing);
  key.countsInvocations = counting == Counting::Everything;
  if (key.tests.depthWrite) written |= 1U << kDepthTarget;
  if (key.tests.stencil.present() && source.depthStencil.writesStencil()) written |= 1U << kStencilTarget;

  const ShaderInfo* shader = shaders.fragmentShader ? &shaders.fragmentShader->info() : nullptr;
  if (shader && shader->postDepthCoverage) {
    samples.enabled = (1U << samples.count) - 1;
    key.tests.maskedAfterTests = samples.enabled & ~source.multisample.sampleMask;
  }
  if (shader) describeShading(*this, source, *shader, frame);
  accessed |= written | uint32_t(key.tests.depth.present()) << kDepthTarget |
              uint32_t(key.tests.stencil.present()) << kStencilTarget;

  // A trace shows fragments that end up hidden, or that change nothing.
  const Shading inFull = shader ? Shading::Immediate : Shading::TestsOnly;
  shading = traced ? inFull : shadingOf(*this, shader);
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

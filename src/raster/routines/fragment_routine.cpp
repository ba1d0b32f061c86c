#include "raster/routines/fragment_routine.hpp"

#include "base/variant.hpp"
#include "ir/pipelining.hpp"
#include "ir/quads.hpp"
#include "raster/routines/blend.hpp"
#include "raster/routines/depth_stencil.hpp"
#include "raster/routines/fragment_inputs.hpp"
#include "raster/routines/probes.hpp"
#include "raster/routines/target_checks.hpp"
#include "texture/probe/probe.hpp"

namespace swivel::raster {
namespace {

using ir::as;
using shader::ShaderOutputs;

constexpr uint32_t kAlpha = 3;
constexpr uint32_t kOneBits = std::bit_cast<uint32_t>(1.0F);

template <typename Visit>
void forEachOutput(ShaderOutputs& outputs, Visit visit) {
  for (UInt& value : outputs.slots) visit(value);
  for (UInt& value : outputs.secondSource) visit(value);
  for (ShaderOutputs::BuiltIn& builtIn : outputs.builtIns) visit(builtIn.value);
}

// Components that the shader leaves out are those of opaque black.
texture::Texel colorFrom(const UInt* components, bool integer) {
  texture::Texel color = {0U, 0U, 0U, integer ? 1U : kOneBits};
  for (uint32_t channel = 0; channel < 4; ++channel) {
    if (components[channel].present()) color[channel] = components[channel];
  }
  return color;
}

void keepSamples(Coverage& coverage, const char* cause, FunctionRef<Bool(UInt sample)> keeps) {
  const Coverage before = coverage;
  for (SampleCoverage& sample : coverage) sample.covered = sample.covered & keeps(sample.index);
  probeCoverageChange(cause, before, coverage);
}

// Whether the tests before the shader do anything.
bool hasEarlyTests(const FragmentKey& key) {
  if (key.timing == TestTiming::AroundShader) return key.tests.depth.present();
  return key.timing == TestTiming::BeforeShader && key.tests.hasEffect();
}

// Whether a block may be tested and shaded before earlier blocks have been written. A test around the shader then sees
// older depths. It lets more samples through to the late test, which the shader must not notice, and never fewer.
bool mayRunAhead(const FragmentKey& key, const shader::ShaderInfo& shader) {
  if (key.ordered || key.perSample || key.countsInvocations || texture::probe::active()) return false;
  if (key.timing != TestTiming::AroundShader || !key.tests.depthWrite) return true;
  return key.tests.depthCompare != VK_COMPARE_OP_NOT_EQUAL && !seesHelpers(shader);
}

class FragmentPipeline {
 public:
  FragmentPipeline(const FragmentKey& key, const shader::Shader& shader, const texture::Bindings& bound,
                   const Block& block)
      : key_(key), shader_(shader), bound_(bound), block_(block) {}

  void runInOrder() const {
    if (!key_.perSample) return process(block_.coverage(key_.samples));
    ir::repeat(key_.samples, [&](UInt sample) { process({block_.sample(sample)}); });
  }

  // For a block that has samples left after testEarly().
  void runAhead(const Coverage& tested) const {
    const ShaderOutputs outputs = shade(block_.coverage(key_.samples), tested);
    if (!isGeneric()) ir::endRunAhead();
    merge(outputs, tested);
  }

  void testEarly(Coverage& coverage) const {
    if (key_.timing == TestTiming::BeforeShader) testDepthAndStencil(key_.tests, block_, coverage);
    if (key_.timing == TestTiming::AroundShader) dropHiddenSamples(key_.tests, block_, coverage);
  }

 private:
  // Such a routine is replaced once it is hot, so it should above all be quick to build.
  bool isGeneric() const { return !shader_.info().imageBindings.empty() && bound_.sets == texture::Bindings().sets; }

  void process(const Coverage& rasterized) const {
    probeFragment(key_, &shader_.info(), block_, rasterized);
    Coverage coverage = rasterized;
    testEarly(coverage);
    const bool mayBeEmpty = key_.perSample || hasEarlyTests(key_);
    ir::ifThen(mayBeEmpty ? ir::ballot(anySample(coverage)) != 0U : Bool(true),
               [&] { merge(shade(rasterized, coverage), coverage); });
  }

  // All that follows the shader.
  void merge(ShaderOutputs outputs, Coverage coverage) const {
    if (key_.smoothLines) applyLineCoverage(outputs.slots[kAlpha]);
    applyShaderCoverage(outputs, coverage);
    testLate(outputs, coverage);
    writeColors(outputs, coverage);
  }

  void testLate(const ShaderOutputs& outputs, Coverage& coverage) const {
    if (key_.timing != TestTiming::AfterShader && key_.timing != TestTiming::AroundShader) return;
    const UInt depth = outputs.builtIn(spv::BuiltInFragDepth);
    testDepthAndStencil(key_.tests, block_, coverage,
                        {depth.present() ? as<Float>(depth) : Float(), outputs.builtIn(spv::BuiltInFragStencilRefEXT)});
  }

  // Runs the shader for the fragments that have a sample left, and gives its outputs by pixel, with all lanes active.
  ShaderOutputs shade(const Coverage& rasterized, const Coverage& tested) const {
    const Bool pixels = anySample(tested);
    const FragmentGrid grid(block_, rasterized, key_.coarse);
    FragmentInputs inputs(key_, block_, grid, rasterized, shader_.info().postDepthCoverage ? tested : rasterized);
    const Bool covered = grid.toFragments(pixels);
    if (key_.countsInvocations) countLanes(offsetof(Counters, fragmentInvocations), covered);

    const bool needsHelpers = shader_.info().usesQuads || shader_.info().usesSubgroups;
    ShaderOutputs outputs;
    const ir::Variable<Bool> discarded(false);
    probeShaderStart(grid, pixels);
    ir::forLanes(needsHelpers ? ir::wholeQuads(covered) : covered, [&] {
      outputs = shader_.build({inputs, bound_, bindingsArgument(), needsHelpers ? !covered : Bool(false)});
      if (shader_.info().discards && outputs.discarded.present()) discarded.set(outputs.discarded);
    });

    // Lanes that did not run the shader hold garbage, and are not covered.
    forEachOutput(outputs, [&](UInt& value) {
      if (value.present()) value = grid.toPixels(value);
    });
    outputs.discarded = shader_.info().discards ? grid.toPixels(discarded.get()) : Bool(false);
    probeShaderEnd(outputs, pixels);
    return outputs;
  }

  void applyLineCoverage(UInt& alpha) const {
    for (const ColorKey& color : key_.colors) {
      if (color.location == 0 && image::formatInfo(color.target.format).isInteger()) return;
    }
    const Float covered = block_.primitive(key_.mixed).lineCoverage(block_.inPixel({0.5F, 0.5F}));
    alpha = as<UInt>(alpha.present() ? as<Float>(alpha) * covered : covered);
  }

  void applyShaderCoverage(const ShaderOutputs& outputs, Coverage& coverage) const {
    for (SampleCoverage& sample : coverage) sample.covered = sample.covered & !outputs.discarded;
    if (const UInt mask = outputs.builtIn(spv::BuiltInSampleMask); mask.present()) {
      keepSamples(coverage, "sample_mask", [&](UInt sample) { return (mask >> sample & 1U) != 0U; });
    }
    if (const UInt alpha = outputs.slots[kAlpha]; key_.alphaToCoverage && alpha.present()) {
      keepSamples(coverage, "alpha_to_coverage", [&](UInt sample) {
        // Which samples are kept is free, and the count may be rounded either way.
        const UInt rank = variant().position[1] > 0 ? UInt(key_.samples - 1U) - sample : sample;
        const float threshold = 0.5F + 0.499F * float(variant().position[0]);
        return as<Float>(alpha) >= (ir::convert<Float>(as<Int>(rank)) + threshold) / float(key_.samples);
      });
    }
  }

  void writeColors(const ShaderOutputs& outputs, const Coverage& coverage) const {
    for (uint32_t target = 0; target < kMaxColorAttachments; ++target) {
      const ColorKey& color = key_.colors[target];
      if (!color.target.present()) continue;
      const bool integer = image::formatInfo(color.target.format).isInteger();
      texture::Texel source = colorFrom(&outputs.slots[4 * size_t(color.location)], integer);
      texture::Texel secondSource = colorFrom(outputs.secondSource.data(), integer);
      if (key_.alphaToOne && !integer) source[kAlpha] = secondSource[kAlpha] = kOneBits;
      checkColorWrite(key_, target, block_, coverage, source[kAlpha]);
      writeColor(color, block_, coverage, {target, source, secondSource});
    }
  }

  const FragmentKey& key_;
  const shader::Shader& shader_;
  const texture::Bindings& bound_;
  const Block& block_;
};

}  // namespace

void buildFragments(const FragmentKey& key, const shader::Shader& shader, const texture::Bindings& bound) {
  const auto pipeline = [&](const Block& block) { return FragmentPipeline(key, shader, bound, block); };
  if (!mayRunAhead(key, shader.info()))
    return Block::forEach([&](const Block& block) { pipeline(block).runInOrder(); });
  if (!hasEarlyTests(key))
    return Block::forEach([&](const Block& block) { pipeline(block).runAhead(block.coverage(key.samples)); });
  Block::forEachSurvivor(
      key.samples, [&](const Block& block, Coverage& coverage) { pipeline(block).testEarly(coverage); },
      [&](const Block& block, const Coverage& tested) { pipeline(block).runAhead(tested); });
}

void buildVisibility(const VisibilityKey& key) {
  Block::forEach([&](const Block& block) {
    Coverage coverage = block.coverage(key.samples);
    probeFragment({.samples = key.samples}, nullptr, block, coverage);
    testDepthAndStencil(key.tests, block, coverage);
    if (!key.marks) return;
    for (const SampleCoverage& sample : coverage) {
      const Pointer shown = block.texels(key.visibility, sample.index);
      ir::store(shown, select(sample.covered, block.primitiveOffset(), ir::load<UInt>(shown)));
    }
  });
}

}  // namespace swivel::raster

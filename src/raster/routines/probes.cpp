#include "raster/routines/probes.hpp"

#include "raster/routines/depth_stencil.hpp"
#include "shader/trace/probes.hpp"
#include "texture/probe/probe.hpp"

namespace swivel::raster {
namespace {

namespace probe = texture::probe;
using shader::Symbols;
using shader::tracing::BuiltInVector;
using shader::tracing::describe;
using shader::tracing::symbols;
using texture::NumberType;
using Words = std::vector<UInt>;

constexpr BuiltInVector kBuiltInInputs[] = {{spv::BuiltInPointCoord, "PointCoord", NumberType::Float, 2},
                                            {spv::BuiltInFrontFacing, "FrontFacing", NumberType::Bool},
                                            {spv::BuiltInSampleId, "SampleId", NumberType::Int},
                                            {spv::BuiltInSamplePosition, "SamplePosition", NumberType::Float, 2},
                                            {spv::BuiltInSampleMask, "SampleMask", NumberType::UInt},
                                            {spv::BuiltInPrimitiveId, "PrimitiveId", NumberType::Int},
                                            {spv::BuiltInLayer, "Layer", NumberType::Int},
                                            {spv::BuiltInViewIndex, "ViewIndex", NumberType::Int},
                                            {spv::BuiltInViewportIndex, "ViewportIndex", NumberType::Int},
                                            {spv::BuiltInShadingRateKHR, "ShadingRateKHR", NumberType::Int}};

constexpr std::array kInterpolations = {"perspective", "linear", "flat"};
constexpr std::array kPositions = {"center", "centroid", "sample", "at_sample", "at_offset"};
// The bits of a lane's number that give its column and row in a quad.
constexpr uint32_t kColumn = 1;
constexpr uint32_t kRow = 2;

template <typename WordAt>
Words wordsOf(uint32_t count, WordAt wordAt) {
  Words words;
  for (uint32_t index = 0; index < count; ++index) words.push_back(wordAt(index));
  return words;
}

// Inputs are evaluated by fragment, and reported by pixel.
class InputProbes {
 public:
  InputProbes(const FragmentKey& key, const Block& block, const Coverage& rasterized, const Coverage& reported)
      : grid_(block, rasterized, key.coarse), inputs_(key, block, grid_, rasterized, reported) {}

  probe::Field fragCoord() { return byPixel("frag_coord", NumberType::Float, builtIn(spv::BuiltInFragCoord, 4)); }

  void add(const Symbols::Vector& input) {
    const Words words = wordsOf(input.slotCount, [&](uint32_t index) {
      return inputs_.input(input.firstSlot + index, input.interpolation, {input.position});
    });
    probe::Fields fields = describe(input);
    fields.emplace_back("interpolation", kInterpolations[size_t(input.interpolation)]);
    fields.emplace_back("position", kPositions[size_t(input.position)]);
    add(fields, input.type, words, input.interpolation != shader::Interpolation::Flat);
  }

  void add(const BuiltInVector& input) {
    if (input.count == 0) return;
    add({{"built_in", input.name}}, input.type, builtIn(input.which, input.count),
        input.which == spv::BuiltInPointCoord);
  }

 private:
  Words builtIn(spv::BuiltIn which, uint32_t count) {
    return wordsOf(count, [&](uint32_t element) { return inputs_.builtIn(which, element); });
  }

  probe::Field byPixel(const char* name, NumberType type, Words words) const {
    for (UInt& word : words) word = grid_.toPixels(word);
    return {name, type, words};
  }

  probe::Field fineDerivative(const char* name, Words words, uint32_t axis) const {
    for (UInt& word : words) {
      const auto side = [&](uint32_t bit) {
        return ir::permute(ir::as<Float>(word), [&](uint32_t lane) { return (lane & ~axis) | bit; });
      };
      word = ir::as<UInt>(side(axis) - side(0));
    }
    return byPixel(name, NumberType::Float, words);
  }

  void add(probe::Fields fields, NumberType type, const Words& words, bool varies) const {
    fields.push_back(byPixel("value", type, words));
    if (varies) fields.insert(fields.end(), {fineDerivative("dx", words, kColumn), fineDerivative("dy", words, kRow)});
    probe::entry("inputs", fields);
  }

  FragmentGrid grid_;
  FragmentInputs inputs_;
};

}  // namespace

void probeFragment(const FragmentKey& key, const shader::ShaderInfo* shader, const Block& block,
                   const Coverage& rasterized) {
  if (!probe::active()) return;
  probe::follow(probe::chosenLane() & anySample(rasterized));
  const bool afterTests = shader && shader->postDepthCoverage;
  InputProbes inputs(key, block, rasterized,
                     afterTests ? samplesThatWillPass(key.tests, block, rasterized) : rasterized);
  const auto size = [&] { return std::array{1U << (block.rate() >> 2U), 1U << (block.rate() & 3U)}; };
  probe::event("fragment", {probe::Field::set("samples", sampleBits(rasterized)), inputs.fragCoord(),
                            key.coarse ? probe::Field("size", size()) : probe::Field()});
  if (!shader) return;
  for (const Symbols::Vector& input : symbols().inputs) inputs.add(input);
  for (const BuiltInVector& input : kBuiltInInputs) {
    if (shader->reads(input.which)) inputs.add(input);
  }
  inputs.add({spv::BuiltInClipDistance, "ClipDistance", NumberType::Float, shader->clipDistances});
  inputs.add({spv::BuiltInCullDistance, "CullDistance", NumberType::Float, shader->cullDistances});
}

void probeShaderStart(const FragmentGrid& grid, Bool pixels) {
  if (!probe::active()) return;
  probe::follow(grid.toFragments(probe::chosenLane() & pixels));
  probe::event("shader", {});
}

void probeShaderEnd(const shader::ShaderOutputs& outputs, Bool pixels) {
  if (!probe::active()) return;
  probe::follow(probe::chosenLane() & pixels);
  probe::event("discard", {}, outputs.discarded);
  shader::tracing::probeOutputs(outputs);
}

void probeInterpolation(uint32_t slot, shader::InputPosition::Kind kind, PixelPosition at, UInt value) {
  if (!probe::active()) return;
  for (const Symbols::Vector& input : symbols().inputs) {
    if (slot - input.firstSlot >= input.slotCount || kind == input.position) continue;
    probe::event("interpolation", {{"name", input.name},
                                   {"location", UInt(slot / 4)},
                                   {"component", UInt(slot % 4)},
                                   {"position", kPositions[size_t(kind)]},
                                   {"at", std::array{at.x, at.y}},
                                   {"value", ir::as<Float>(value)}});
  }
}

void probeCoverageChange(const char* cause, const Coverage& before, const Coverage& after) {
  if (!probe::active()) return;
  probe::event("coverage", {{"cause", cause}, probe::Field::set("samples", sampleBits(after))},
               sampleBits(before) != sampleBits(after));
}

}  // namespace swivel::raster

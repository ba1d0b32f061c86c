#include "raster/routines/tile_inputs.hpp"

#include "raster/trace/history.hpp"
#include "texture/probe/probe.hpp"

namespace swivel::raster {
namespace {

namespace probe = texture::probe;
using texture::Texel;

// Helper invocations may lie outside the render area, where they read zeros.
Texel readTile(const TileInput& input, const Block& block, UInt lane, UInt sample, Bool chosen) {
  const image::FormatInfo& format = image::formatInfo(input.layout.format);
  const Pointer at = block.texels(input.layout.region, min(sample, input.layout.region.samples - 1), lane);
  const Bool defined = block.inRenderArea(lane);
  texture::TexelWords words;
  for (uint32_t word = 0; word < format.wordCount(); ++word)
    words[word] = select(defined, ir::load<UInt>(at + size_t{word} * kVectorBytes), 0U);
  if (probe::active()) {
    probe::event("attachment_read",
                 {{"attachment", nameOfTarget(input.target)},
                  {"sample", sample},
                  probe::Field::encoded("stored", format.format, words)},
                 chosen);
  }
  return texture::decodeTexel(format, words);
}

}  // namespace

// Unless `element` varies, all but one of the reads are dead code.
Texel readInputAttachment(const FragmentKey& key, const Block& block, const FragmentGrid& grid,
                          const shader::InputAttachment& variable, UInt element, Int sample,
                          FunctionRef<Texel()> readDescriptor) {
  if (!key.inputs[0].layout.present()) return readDescriptor();
  const UInt index = element + variable.index.value_or(kUnindexedInput);
  Texel texel = {0U, 0U, 0U, 0U};
  Bool held = false;
  for (const TileInput& input : key.inputs) {
    if (!input.layout.present() || !readsAspect(variable, input.target)) continue;
    const Bool chosen = index == input.index;
    const Texel read = readTile(input, block, grid.centerLane(), sample.present() ? ir::as<UInt>(sample) : 0U, chosen);
    for (uint32_t channel = 0; channel < 4; ++channel) texel[channel] = select(chosen, read[channel], texel[channel]);
    held = held | chosen;
  }

  const std::array<ir::Variable<UInt>, 4> result;
  const auto set = [&](const Texel& value) {
    for (uint32_t channel = 0; channel < 4; ++channel) result[channel].set(value[channel]);
  };
  set(texel);
  ir::ifThen(!held, [&] { set(readDescriptor()); });
  return {result[0].get(), result[1].get(), result[2].get(), result[3].get()};
}

}  // namespace swivel::raster

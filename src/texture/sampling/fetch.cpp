#include "texture/sampling/fetch.hpp"

#include "ir/quads.hpp"
#include "texture/sampling/pages.hpp"
#include "texture/sparse/hole_view.hpp"

namespace swivel::texture::sampling {

using ir::UInt;

TexelWords loadWords(const image::FormatInfo& format, ir::Pointer from) {
  TexelWords words;
  for (uint32_t word = 0; word < format.wordCount(); ++word) words[word] = ir::load<UInt>(from + size_t{4} * word);
  return words;
}

std::array<TexelWords, 2> loadNeighbours(const image::FormatInfo& format, ir::Pointer first) {
  const TexelWords left = loadWords(format, first);
  return {left, format.blockBytes <= 2 ? TexelWords{left[0] >> 8U * format.blockBytes}
                                       : loadWords(format, first + size_t{format.blockBytes})};
}

FootprintWords fetch(const Footprint& footprint, const BoundView& view) {
  if (view.showsHoles) return fetchFlags(footprint, view);
  if (view.key.paged) return fetchFromPages(footprint, view);
  const image::FormatInfo format = view.format();
  const ir::Address data = view.data();
  if (footprint.count == 1) return {loadWords(format, {data, footprint.locations[0].offset})};

  FootprintWords texels;
  for (uint32_t texel = 0; texel < footprint.count; texel += 2) {
    const auto [left, right] = loadNeighbours(format, {data, footprint.locations[texel].offset});
    texels[texel] = left;
    texels[texel + 1] = right;
  }
  // The second texel is not adjacent where a row wraps or ends. That is rare, so it is reloaded in a branch.
  const WordVariables result(footprint.count, format.wordCount());
  result.set(texels);
  ir::ifThen(ir::anyInActiveQuads(footprint.scattered), [&] {
    for (uint32_t texel = 1; texel < footprint.count; texel += 2)
      texels[texel] = loadWords(format, {data, footprint.locations[texel].offset});
    result.set(texels);
  });
  return result.get();
}

}  // namespace swivel::texture::sampling

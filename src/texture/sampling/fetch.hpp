// Loads the encoded texels of a footprint.
#pragma once

#include <vector>

#include "texture/sampling/footprint.hpp"

namespace swivel::texture::sampling {

// Words may hold bits beyond their texel, which decoding ignores.
using FootprintWords = std::array<TexelWords, kMaxFootprint>;

// A footprint's words, carried out of a branch.
class WordVariables {
 public:
  WordVariables(uint32_t texels, uint32_t wordsEach) : wordsEach_(wordsEach), variables_(size_t{texels} * wordsEach) {}

  void set(const FootprintWords& texels) const {
    for (size_t i = 0; i < variables_.size(); ++i) variables_[i].set(texels[i / wordsEach_][i % wordsEach_]);
  }
  FootprintWords get() const {
    FootprintWords texels;
    for (size_t i = 0; i < variables_.size(); ++i) texels[i / wordsEach_][i % wordsEach_] = variables_[i].get();
    return texels;
  }

 private:
  uint32_t wordsEach_;
  std::vector<ir::Variable<ir::UInt>> variables_;
};

// Whole words, which may reach into the next texel or the image's padding.
TexelWords loadWords(const image::FormatInfo& format, ir::Pointer from);
// A texel and the next in its row. They come from one address, so that the loads are combined.
std::array<TexelWords, 2> loadNeighbours(const image::FormatInfo& format, ir::Pointer first);

// Each lane loads its own texels.
FootprintWords fetch(const Footprint& footprint, const BoundView& view);

}  // namespace swivel::texture::sampling

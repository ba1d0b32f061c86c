// The texels of a block of pixels mostly lie in a few rows, each one vector wide. Loading those rows and shuffling them
// is much faster than loading lane by lane, on a CPU that shuffles a whole vector at once.
#pragma once

#include "texture/sampling/patch.hpp"

namespace swivel::texture::sampling {

class TexelWindow {
 public:
  static bool suits(const image::FormatInfo& format);

  // `origin` is the offset of the patch's corner.
  TexelWindow(const PlacedPatch& patch, ir::UInt origin);

  ir::Bool holdsLane() const;
  // Whether all its rows are inside the image. Uniform.
  ir::Bool isReadable() const;
  FootprintWords fetch() const;

 private:
  uint32_t usualRows() const { return patch_.side == 1 || patch_.isBlurry ? 4 : 6; }
  uint32_t maxRows() const { return usualRows() + 4; }
  ir::UInt byteOf(uint32_t side) const;
  ir::UInt wordOf(uint32_t side) const;
  ir::Address rowStart(uint32_t row) const;
  void prefetchAhead(uint32_t first, uint32_t end) const;
  FootprintWords pickRows(FootprintWords picked, uint32_t first, uint32_t end) const;

  PlacedPatch patch_;
  // Uniform.
  ir::ULong origin_;
  // The position of each lane's first texel within the window.
  ir::UInt column_;
  ir::UInt row_;
};

}  // namespace swivel::texture::sampling

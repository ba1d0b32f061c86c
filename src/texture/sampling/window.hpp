// The 2x2 footprints of a block of pixels mostly lie in a few rows, each one vector wide. Loading those rows and
// shuffling them is much faster than loading lane by lane, on a CPU that shuffles a whole vector at once. The bits are
// those of the general path.
#pragma once

#include "texture/sampling/fetch.hpp"

namespace swivel::texture::sampling {

class TexelWindow {
 public:
  // Whether one instruction permutes a whole row.
  static bool suitsTarget();
  static bool suits(const FootprintFinder& finder, const image::FormatInfo& format);

  TexelWindow(const FootprintFinder& finder, const BoundView& view, ir::UInt level);

  // Whether every footprint is inside both the window and its slice, so that nothing wraps. Uniform.
  ir::Bool coversAllLanes() const;
  // These two are only for code that coversAllLanes() guards.
  Footprint footprint() const { return finder_.findInside(level_); }
  FootprintWords fetch() const;

 private:
  ir::UInt byteOf(uint32_t side) const;
  ir::UInt wordOf(uint32_t side) const;
  ir::Address rowStart(uint32_t row) const;
  void prefetchAhead(uint32_t first, uint32_t end) const;
  FootprintWords pickRows(FootprintWords picked, uint32_t first, uint32_t end) const;

  const FootprintFinder& finder_;
  const BoundView& view_;
  image::FormatInfo format_;
  Level level_;
  // The start of the slice that each lane reads.
  ir::UInt slices_;
  // These four are uniform.
  ir::UInt pitch_;
  ir::UInt left_;
  ir::UInt top_;
  ir::ULong origin_;
  // The position of each lane's first texel within the window.
  ir::UInt column_;
  ir::UInt row_;
};

}  // namespace swivel::texture::sampling

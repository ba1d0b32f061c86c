// The 2x2 footprints of a block of pixels mostly lie in a few rows, each one vector wide. Loading those rows and
// shuffling them is much faster than loading lane by lane, on a CPU that shuffles a whole vector at once. The bits are
// those of the general path.
#pragma once

#include "texture/sampling/fetch.hpp"

namespace swivel::texture::sampling {

class Window {
 public:
  // Whether one instruction permutes a whole row.
  static bool suitsTarget();
  static bool suits(const FootprintFinder& finder, const image::FormatInfo& format);

  Window(const FootprintFinder& finder, const BoundView& view, ir::UInt level);

  // Whether every footprint is inside both the window and its picture, so that nothing wraps. Uniform.
  ir::Bool holdsAll() const;
  // These two are only for code that holdsAll() guards.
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
  // Where the picture that each lane reads begins.
  ir::UInt pictures_;
  // These four are uniform.
  ir::UInt pitch_;
  ir::UInt left_;
  ir::UInt top_;
  ir::ULong origin_;
  // Of each lane's first texel, within the window.
  ir::UInt column_;
  ir::UInt row_;
};

}  // namespace swivel::texture::sampling

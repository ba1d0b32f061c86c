// The common case of a 2x2 filter: all lanes use one level, and no footprint reaches its edge. Sizes are then scalars,
// nothing wraps, and one offset per lane serves both rows. The bits are those of the general path.
#pragma once

#include "texture/sampling/fetch.hpp"

namespace swivel::texture::sampling {

class Interior {
 public:
  static bool suits(const FootprintFinder& finder);

  Interior(const FootprintFinder& finder, const BoundView& view, ir::UInt level);

  // Uniform. It counts inactive lanes too, so that their addresses are safe.
  ir::Bool coversAllLanes() const;
  // These two are only for code that coversAllLanes() guards.
  Footprint footprint() const { return finder_.findInside(level_); }
  FootprintWords fetch() const;

 private:
  const FootprintFinder& finder_;
  const BoundView& view_;
  ir::Bool sharesLevel_;
  Level level_;
};

}  // namespace swivel::texture::sampling

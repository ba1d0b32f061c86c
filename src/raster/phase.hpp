#pragma once

#include "raster/commands.hpp"

namespace swivel::raster {

// A stretch of a batch's jobs, which is drawn before the next starts. Its result is always that of this order: segment
// by segment, first the stages before rasterisation, and then the fragments, tile by tile.
struct Phase {
  // For one segment of the draw. A default one suits a clear.
  static Phase of(const Draw& draw);

  // Takes in the phase that would follow, if running them as one gives the same result.
  bool absorb(const Phase& next);

  shader::AtomicUse geometryAtomics;
  shader::AtomicUse fragmentAtomics;
  // Each job's geometry depends on the one before.
  bool orderedGeometry = false;
  // Each job is one segment, and its tiles are drawn in turn.
  bool orderedFragments = false;
  size_t endJob = 0;
};

}  // namespace swivel::raster

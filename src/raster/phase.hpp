#pragma once

#include "raster/commands.hpp"

namespace swivel::raster {

// A run of a batch's jobs that completes before the next phase starts. Its result is always that of this order: segment
// by segment, first the stages before rasterisation, and then the fragments, tile by tile.
struct Phase {
  // The phase for one segment of the draw. A clear uses a default-constructed one.
  static Phase of(const Draw& draw);

  // Merges the following phase into this one, if that gives the same result.
  bool absorb(const Phase& next);

  shader::AtomicUse geometryAtomics;
  shader::AtomicUse fragmentAtomics;
  // Each job's geometry depends on the one before.
  bool orderedGeometry = false;
  // Each job is one segment, and its tiles are drawn one at a time, in order.
  bool orderedFragments = false;
  size_t endJob = 0;
};

}  // namespace swivel::raster

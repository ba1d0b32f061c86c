#pragma once

#include "raster/commands.hpp"

namespace swivel::raster {

// A run of a batch's jobs that completes before the next phase starts. Its result is always that of this order: segment
// by segment, first the stages before rasterisation, and then the fragments, tile by tile.
struct Phase {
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

// How freely the work of a draw may be cut up and reordered. A clear has the default.
struct DrawOrder {
  static DrawOrder of(const DrawState& state, Counting counting, bool capturing, bool traced);

  // For one of its segments.
  Phase phase;
  // Its geometry makes nothing but bins, so it may run early, or twice.
  bool isPure = true;
  // No result depends on where its segments end.
  bool hidesSegments = true;
  // Its fragments write only to their own pixels, so bands of a tile may be drawn at once.
  bool hidesBands = true;
  bool countsGeometry = false;
  bool geometryReadsImages = false;
  // A stipple pattern continues from one segment of a strip to the next.
  bool stipplesStrips = false;
};

}  // namespace swivel::raster

// Binning's fast path: 16 primitives that are close together.
#pragma once

#include "base/cpu.hpp"
#include "raster/records.hpp"

namespace swivel::raster {

// For a square of 3x3 tiles, in reading order: a bit for each primitive whose bounds touch the tile.
using NineTiles = std::array<uint16_t, 9>;

struct TileOverlapKernels {
  // Gives a bit for each tile that is touched, or 0 unless all are within the square at `corner`, in one layer.
  uint32_t (*overlap)(const BinnedPrimitive* group, UprightPoint corner, NineTiles& lanes);

  template <typename Level>
  static TileOverlapKernels build(Level);
};

}  // namespace swivel::raster

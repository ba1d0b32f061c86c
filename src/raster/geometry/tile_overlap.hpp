// Binning's fast paths, for 16 primitives at a time.
#pragma once

#include "base/cpu.hpp"
#include "raster/records.hpp"

namespace swivel::raster {

// For a square of 3x3 tiles, in reading order: a bit for each primitive whose bounds touch the tile.
using NineTiles = std::array<uint16_t, 9>;

struct TileNumbering {
  // The corner of tile 0.
  UprightPoint origin;
  uint32_t columns;
  uint32_t tilesPerLayer;
};

struct TileOverlapKernels {
  // Gives a bit for each tile that is touched, or 0 unless all are within the square at `corner`, in one layer.
  uint32_t (*overlap)(const BinnedPrimitive* group, UprightPoint corner, NineTiles& lanes);
  // Finds the first tile of each primitive, and gives a bit for each that touches no other.
  uint32_t (*locate)(const BinnedPrimitive* group, TileNumbering numbering, std::array<uint32_t, kBlockLanes>& tiles);

  template <typename Level>
  static TileOverlapKernels build(Level);
};

}  // namespace swivel::raster

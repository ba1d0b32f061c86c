#include "raster/geometry/tile_overlap.hpp"

#include "raster/lanes.isa.hpp"

namespace swivel::raster {
namespace {

// The lanes that touch each of three columns or rows of tiles.
std::array<uint32_t, 3> lanesAlong(IntLanes begin, IntLanes end) {
  return {signBits(begin < kTileSize), signBits((begin < 2 * kTileSize) & (end > kTileSize)),
          signBits(end > 2 * kTileSize)};
}

struct Bounds {
  IntLanes layer, left, top, right, bottom;
};

[[gnu::always_inline]] inline Bounds boundsOf(const BinnedPrimitive* group, UprightPoint origin) {
  const auto [flags, command, topLeft, bottomRight] = loadFields([&](int lane) { return &group[lane].flags; });
  return {flags & int32_t(flag::kLayerMask), (topLeft & 0xffff) - origin.x, (topLeft >> 16) - origin.y,
          (bottomRight & 0xffff) - origin.x, (bottomRight >> 16) - origin.y};
}

uint32_t locate(const BinnedPrimitive* group, TileNumbering numbering, std::array<uint32_t, kBlockLanes>& tiles) {
  const auto [layer, left, top, right, bottom] = boundsOf(group, numbering.origin);
  storeLanes(&tiles, UIntLanes(layer) * numbering.tilesPerLayer + UIntLanes(top) / kTileSize * numbering.columns +
                         UIntLanes(left) / kTileSize);
  return signBits(((left ^ (right - 1)) | (top ^ (bottom - 1))) < kTileSize);
}

uint32_t overlap(const BinnedPrimitive* group, UprightPoint corner, NineTiles& lanes) {
  const auto [layer, left, top, right, bottom] = boundsOf(group, corner);
  const IntLanes otherLayer = layer != layer[0];
  if (signBits(left | top | (3 * kTileSize - right) | (3 * kTileSize - bottom) | otherLayer) != 0) return 0;

  const auto columns = lanesAlong(left, right), rows = lanesAlong(top, bottom);
  uint32_t touched = 0;
#pragma GCC unroll 9
  for (size_t tile = 0; tile < std::tuple_size_v<NineTiles>; ++tile) {
    lanes[tile] = uint16_t(rows[tile / 3] & columns[tile % 3]);
    touched |= uint32_t(lanes[tile] != 0) << tile;
  }
  return touched;
}

}  // namespace

template <>
TileOverlapKernels TileOverlapKernels::build(CompiledLevel) {
  return {&raster::overlap, &raster::locate};
}

}  // namespace swivel::raster

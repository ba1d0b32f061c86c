// Sorting primitives by tile.
#pragma once

#include <span>
#include <vector>

#include "raster/arena.hpp"
#include "raster/frame.hpp"

namespace swivel::raster {

// One job's part of one tile's bin: the arena offsets of BinnedPrimitive records, in submission order.
struct BinRun {
  uint32_t tile;
  std::span<const uint32_t> primitives;
  // TileBins sets these: the next run for the same tile, and the job that made this one.
  const BinRun* next;
  uint32_t job = 0;
};

// A thread's working memory for binning one job at a time.
class Binner {
 public:
  // Copies primitives to the arena, and gives a run for each tile that they touch. It stops at about 12 MiB, and leaves
  // the others in `pending`.
  std::span<BinRun> bin(std::span<const BinnedPrimitive>& pending, const TileGrid& grid, Arena& arena);

 private:
  // Some of 16 neighbouring primitives and a tile that they touch, or one primitive and a run of tiles.
  struct Overlap {
    uint32_t firstPrimitive;
    uint32_t firstTile;
    uint16_t lanes;
    uint16_t tiles;
  };

  bool hasRoom(size_t primitives) const;
  // These note where primitives go. The first gives how many of 16 there was room for. The second fails unless all 16
  // are close together, as those of a mesh are.
  uint32_t placeGroup(const BinnedPrimitive* group, uint32_t index, const Arena& arena);
  bool placeNeighbors(const BinnedPrimitive* group, uint32_t index);
  void place(const BinnedPrimitive& primitive, uint32_t index, const Arena& arena);
  void add(Overlap overlap, uint32_t primitives);
  void sortIfDense();

  TileGrid grid_;
  UprightPoint origin_;
  std::vector<Overlap> overlaps_;
  size_t entries_ = 0;
  // By tile; zero for those that are not in `touched_`.
  std::vector<uint32_t> cursors_;
  // The tiles that have entries. It has room for every tile, and one more.
  std::vector<uint32_t> touched_;
  size_t touchedCount_ = 0;
};

}  // namespace swivel::raster

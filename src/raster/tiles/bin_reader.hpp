#pragma once

#include "raster/commands.hpp"
#include "raster/geometry/bins.hpp"
#include "raster/tiles/setup.hpp"

namespace swivel::raster {

// Reads a tile's bin in submission order, as groups to set up. Runs may be short and their records are scattered, so it
// joins the runs and prefetches across them.
class BinReader {
 public:
  BinReader(const BinRun* runs, const Commands& commands, const Arena& arena)
      : run_(runs), commands_(commands), arena_(arena) {}

  // Fills in the group's primitives, lastLanes, samples and lines, or gives false at the end. A clear is a group of its
  // own.
  bool next(SetupGroup& group);

 private:
  // In entries. A record has to arrive before its vertices can be asked for.
  static constexpr uint32_t kVertexPrefetchDistance = 2 * kBlockLanes;
  static constexpr uint32_t kRecordPrefetchDistance = 4 * kBlockLanes;

  void refill();
  void prefetch();
  const BinnedPrimitive& record(uint32_t position) const { return *arena_.at<BinnedPrimitive>(window_[position]); }
  const DrawState& stateOf(const BinnedPrimitive& primitive) const { return *commands_.draws[primitive.command].state; }

  // The first run that is not wholly in the window, and how much of it has been.
  const BinRun* run_;
  size_t taken_ = 0;
  const Commands& commands_;
  const Arena& arena_;

  std::array<uint32_t, 8 * kRecordPrefetchDistance> window_;
  // Positions in the window.
  uint32_t next_ = 0;
  uint32_t verticesPrefetched_ = 0;
  uint32_t recordsPrefetched_ = 0;
  uint32_t end_ = 0;
};

}  // namespace swivel::raster

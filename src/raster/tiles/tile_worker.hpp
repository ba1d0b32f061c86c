#pragma once

#include "raster/commands.hpp"
#include "raster/geometry/bins.hpp"
#include "raster/tiles/depth_sorter.hpp"
#include "raster/tiles/setup.hpp"
#include "raster/tiles/tile_memory.hpp"
#include "raster/tiles/visibility.hpp"

namespace swivel::raster {

// One thread's part of the tile stage: it replays a tile's bins in submission order.
class TileWorker {
 public:
  void run(const Frame& frame, const Commands& commands, const Arena& arena, const BinRun* bins,
           const TileVisit& visit);

 private:
  // Each list is flushed at this size, while it is still in cache.
  static constexpr uint32_t kMaxPrimitives = 4096;
  // A quad that fills the tile stays under this.
  static constexpr uint32_t kBlocksPerFlush = 320;
  // The longer the list, the more of it a sort can hide.
  static constexpr uint32_t kBlocksPerSort = 4096;

  void startList();
  void clear(const Clear& clear);
  void rasterizeGroup();
  void rasterizeLanes(const Draw& draw, uint32_t firstLane, uint32_t endLane);
  void rasterizeOverHoles(const Draw& draw, uint32_t firstLane, uint32_t endLane);
  void switchTo(const Draw& draw, uint32_t firstPrimitive);
  void runBlocks();
  void shadeDeferred();
  bool mayShadeWithoutVisibility() const;
  void scanVisibility(std::span<DeferredDraw> draws);
  void useColors(std::span<const DeferredDraw> draws);
  void runRoutine(const jit::Routine& routine, const Draw& draw, std::span<const BlockWork> blocks);

  const Frame* frame_ = nullptr;
  const Commands* commands_ = nullptr;
  TileMemory memory_;
  Counters counters_;
  // Only its blocks change within a tile.
  WorkList list_{};

  SetupGroup group_{};
  Edges edges_;
  std::array<Primitive, kMaxPrimitives> primitives_;
  uint32_t primitiveCount_ = 0;

  // Covered blocks of the current draw, that await its routine.
  const Draw* draw_ = nullptr;
  std::array<BlockWork, kBlocksPerSort + kBlockLanes * kBlocksPerTile + 1> blocks_;
  uint32_t blockCount_ = 0;
  bool sortsBlocks_ = false;
  DepthSorter sorter_;

  // Only the first deferredCount_ are in use; the others keep their memory.
  std::vector<DeferredDraw> deferred_;
  uint32_t deferredCount_ = 0;
  uint32_t deferredPrimitives_ = 0;
  TileRect deferredBounds_;
  // Whether any of them is in the visibility buffer yet.
  bool hasMarked_ = false;
  std::vector<LanePrimitives> lanePrimitives_;
};

}  // namespace swivel::raster

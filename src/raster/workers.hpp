// What all the batches of a queue share: each thread's working memory, and the arenas.
#pragma once

#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "raster/geometry/geometry_worker.hpp"
#include "raster/tiles/tile_worker.hpp"

namespace swivel::raster {

// Once an arena holds this much for a batch, no more of its geometry starts until the tiles have drawn it.
inline constexpr size_t kBinMemoryCap = size_t{32} << 20;

class Workers {
 public:
  Workers();

  // Those of the calling thread, which makes them.
  GeometryWorker& geometry();
  TileWorker& tiles();
  std::vector<BinRun>& runs();

  // How many jobs an arena has room for at once.
  size_t geometryThreads() const { return geometryThreads_; }
  // For jobs that run ahead, whatever their batch. Only the queue's thread asks for it.
  Arena& aheadArena();

  // For all other jobs. One batch has it at a time.
  struct ExclusiveArena {
    std::unique_lock<std::mutex> lock;
    Arena& arena;
  };
  ExclusiveArena exclusiveArena();

 private:
  struct alignas(64) Thread {
    std::unique_ptr<GeometryWorker> geometry;
    std::unique_ptr<TileWorker> tiles;
    std::vector<BinRun> runs;
  };

  Arena& madeOnce(std::optional<Arena>& arena) const;

  std::vector<Thread> threads_;
  size_t geometryThreads_;
  std::optional<Arena> ahead_;
  std::mutex exclusiveMutex_;
  std::optional<Arena> exclusive_;
};

}  // namespace swivel::raster

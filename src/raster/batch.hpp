#pragma once

#include <optional>

#include "base/stopwatch.hpp"
#include "raster/geometry/geometry_worker.hpp"
#include "raster/tiles/tile_worker.hpp"

namespace swivel::raster {

// Once the arena holds this much, no more geometry starts until the tiles have drawn it.
inline constexpr size_t kBinMemoryCap = size_t{32} << 20;

// The commands that wait to be run, and the two parallel stages that run them.
class Batch {
 public:
  // After a partial run, tiles that nothing touched may still await their clears.
  enum class Reason : uint8_t { Partial, Flush, EndOfPass };

  Batch();
  void beginPass(const Frame& frame);

  // The most primitives that a segment should have.
  uint32_t segmentSize() const { return jobSize_; }
  // These give the index for Segment::command.
  uint32_t add(const Draw& draw);
  uint32_t add(const Clear& clear);
  void add(const Segment& segment, uint32_t primitives);
  bool full() const;

  // Runs all the commands, and forgets them.
  void run(Reason reason);

  Counters counters() const;

 private:
  // Each is made by the thread that first uses it.
  struct Worker {
    std::unique_ptr<GeometryWorker> geometry;
    std::unique_ptr<TileWorker> tiles;
  };

  // Bins jobs from `first` on until the arena is full, and gives the first one left.
  size_t runGeometry(size_t first);
  void runTiles(Reason reason);

  const Frame* frame_ = nullptr;
  Commands commands_;
  // A job is a run of segments for one thread. These are where each starts.
  std::vector<uint32_t> jobs_;
  uint32_t jobSize_ = 0;
  uint32_t lastJobCost_ = 0;
  // Transform feedback and stippled lines carry on from one job to the next.
  bool sequential_ = false;

  std::vector<Worker> workers_;
  std::optional<Arena> arena_;
  std::vector<std::span<BinRun>> binnedJobs_;
  Bins bins_;

  // By tile, for a pass that clears: whether its clears are still to be done. Empty when none are.
  std::vector<uint8_t> uncleared_;
  // Some of the pass has been stored before its end.
  bool spilled_ = false;
  // How long the pass's shaders have run, for SWIVEL_TIMEOUT.
  std::optional<Stopwatch> shaderTime_;
};

}  // namespace swivel::raster

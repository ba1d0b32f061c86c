#pragma once

#include <optional>

#include "base/stopwatch.hpp"
#include "raster/geometry/geometry_worker.hpp"
#include "raster/phase.hpp"
#include "raster/target_copies.hpp"
#include "raster/tiles/tile_worker.hpp"

namespace swivel::raster {

// The commands that wait to be run, and the two parallel stages that run them.
class Batch {
 public:
  enum class Reason : uint8_t {
    // Tiles that nothing touched may still await their clears.
    Partial,
    // The images are brought up to date.
    Flush,
    // The surfaces of current() are brought up to date, and the images stay as they are.
    Peek,
    EndOfPass,
  };

  Batch();
  void beginPass(const Frame& frame);

  // The most primitives that a segment should have.
  uint32_t segmentSize() const { return jobSize_; }
  // These give the index for Segment::command.
  uint32_t add(const Draw& draw);
  uint32_t add(const Clear& clear);
  void add(const Segment& segment, uint32_t primitives, const Phase& phase);
  bool full() const;

  // Runs all the commands, and forgets them.
  void run(Reason reason);

  // The pass, with the surfaces that its tiles are stored to for now.
  Pass current() const;
  Counters counters() const;

 private:
  // Each is made by the thread that first uses it.
  struct Worker {
    std::unique_ptr<GeometryWorker> geometry;
    std::unique_ptr<TileWorker> tiles;
  };

  void runPhase(const Phase& phase, Reason reason);
  // Bins jobs on that many threads until the arena is full. Gives whether any had to spill.
  bool runGeometry(const Phase& phase, size_t threads);
  // Draws the binned jobs before `endJob` that have not been drawn.
  void drawJobs(const Phase& phase, size_t endJob, Reason reason);
  void runTiles(Reason reason);
  void runTilesInOrder();
  void runTile(uint32_t tile, bool last, int worker);
  // Comes before tiles are stored.
  void prepareTargets(bool last);

  // Its grid and its targets' surfaces are those in use for now.
  Frame frame_;
  struct {
    std::vector<Draw> draws;
    std::vector<Clear> clears;
    std::vector<Segment> segments;
  } commands_;
  // A job is a run of segments for one thread. These are where each starts.
  std::vector<uint32_t> jobs_;
  uint32_t jobSize_ = 0;
  uint32_t lastJobCost_ = 0;
  std::vector<Phase> phases_;

  std::vector<Worker> workers_;
  size_t geometryThreads_;
  std::optional<Arena> arena_;
  // By job, and how many have been binned and drawn.
  std::vector<std::span<BinRun>> runs_;
  size_t binnedJobs_ = 0;
  size_t drawnJobs_ = 0;
  Bins bins_;

  // By tile, for a pass that clears: whether its clears are still to be done. Empty when none are.
  std::vector<uint8_t> uncleared_;
  // What the pass has cleared or drawn to, and whether any of it has been stored.
  TargetMask written_ = 0;
  bool stored_ = false;
  TargetCopies copies_;
  // How long the pass's shaders have run, for SWIVEL_TIMEOUT.
  std::optional<Stopwatch> shaderTime_;
};

}  // namespace swivel::raster

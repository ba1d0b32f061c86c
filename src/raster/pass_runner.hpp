#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "base/stopwatch.hpp"
#include "raster/batch.hpp"
#include "raster/target_copies.hpp"

namespace swivel::raster {

// Draws the batches of one pass, one at a time: it bins the jobs that have not run ahead, and runs the tiles.
class PassRunner {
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

  explicit PassRunner(Workers& workers) : workers_(workers) {}
  void begin(const Pass& pass);
  // Unlike the rest, these two may be used while a batch runs.
  const Frame& frame() const { return *given_; }
  // How long the pass's shaders have run, for SWIVEL_TIMEOUT.
  Stopwatch* shaderTime() { return &*shaderTime_; }

  void run(Batch& batch, Reason reason);
  // The pass, with the surfaces that its tiles are stored to for now.
  Pass current() const;

 private:
  void runRemainingJobs(Reason reason);
  void runPhase(const Phase& phase, Reason reason);
  // Bins jobs on that many threads until the arena is full. Gives whether any had to spill.
  bool runGeometry(const Phase& phase, size_t threads);
  GeometryWorker& geometryWorkerFor(const Phase& phase);
  // Draws the binned jobs before `endJob` that have not been drawn.
  void drawJobs(const Phase& phase, size_t endJob, Reason reason);
  // Draws what the batch's bins hold of the jobs before `endJob`.
  void runTiles(size_t endJob, Reason reason);
  void runPiece(const TilePiece& piece, size_t endJob, bool everyTile, bool last);
  void runTilesInOrder(std::span<const BinRun> job);
  void runTile(uint32_t tile, const TilePiece& piece, const BinRun* runs, bool everyTile, bool last);
  // Comes before tiles are stored.
  void prepareTargets(bool last);
  size_t tileCount() const { return size_t{frame_.grid.tilesPerLayer()} * frame_.layers; }

  Workers& workers_;
  std::optional<Frame> given_;
  std::optional<Stopwatch> shaderTime_;

  // Its grid and its targets' surfaces are those in use for now.
  Frame frame_;
  // By tile, for a pass that clears: a bit for each band whose clears are still to be done. Empty when none are.
  std::vector<uint8_t> uncleared_;
  // What the pass has cleared or drawn to, and whether any of it has been stored.
  TargetMask written_ = 0;
  bool stored_ = false;
  TargetCopies copies_;
  // It carries a stipple pattern from job to job.
  std::unique_ptr<GeometryWorker> orderedWorker_;

  // The batch that is running, and the arena that its bins are in for now.
  Batch* batch_ = nullptr;
  const Arena* arena_ = nullptr;
  Arena* exclusiveArena_ = nullptr;
  // By job, and how many have been binned and drawn.
  std::vector<std::span<BinRun>> runs_;
  size_t binnedJobs_ = 0;
  size_t drawnJobs_ = 0;
};

}  // namespace swivel::raster

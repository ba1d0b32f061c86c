#include "raster/pass_runner.hpp"

#include <algorithm>
#include <atomic>
#include <bit>
#include <utility>

#include "base/parallel.hpp"
#include "image/decode_cache.hpp"
#include "raster/geometry/job_queue.hpp"

namespace swivel::raster {
namespace {

// A thread links about this many runs into the bins in the time that it takes to call another.
constexpr size_t kRunsWorthSharing = 4096;

constexpr uint8_t bandsIn(TileRect rect) {
  return uint8_t((1U << rect.bottom / kBandRows) - (1U << rect.top / kBandRows));
}

void addDifference(Counters& total, const Counters& before, const Counters& after) {
  using Numbers = std::array<uint64_t, sizeof(Counters) / sizeof(uint64_t)>;
  const auto from = std::bit_cast<Numbers>(before);
  const auto to = std::bit_cast<Numbers>(after);
  for (size_t index = 0; index < from.size(); ++index) {
    if (to[index] == from[index]) continue;
    std::atomic_ref(reinterpret_cast<uint64_t*>(&total)[index]).fetch_add(to[index] - from[index]);
  }
}

}  // namespace

void PassRunner::begin(const Pass& pass) {
  frame_ = given_.emplace(pass);
  shaderTime_.emplace();
  uncleared_.assign(frame_.cleared != 0 ? tileCount() : 0, bandsIn({0, 0, kTileSize, kTileSize}));
  written_ = frame_.cleared;
  stored_ = false;
  copies_.beginPass(frame_);
}

void PassRunner::run(Batch& batch, Reason reason) {
  image::beginDecodeEpoch();
  const Stopwatch::Scope timed(shaderTime());
  batch_ = &batch;
  written_ |= batch.written();
  // A store operation of DONT_CARE leaves the image as it was before the pass, wherever batches end.
  if (reason == Reason::Flush) copies_.preserve(written_ & frame_.discarded);
  if (reason == Reason::Peek) copies_.divert(written_, stored_ ? 0 : frame_.cleared);

  arena_ = batch.aheadArena();
  binnedJobs_ = drawnJobs_ = batch.binnedJobs();
  const bool isAllBinned = arena_ && binnedJobs_ == batch.jobs().size();
  if (isAllBinned || batch.hasBinnedAhead()) runTiles(binnedJobs_, isAllBinned ? reason : Reason::Partial);
  if (!isAllBinned) runRemainingJobs(reason);

  if (reason == Reason::Flush) copies_.publish(written_);
  if (reason == Reason::EndOfPass) {
    copies_.publish(~frame_.discarded);
    copies_.restore();
  }
}

void PassRunner::runRemainingJobs(Reason reason) {
  const Workers::ExclusiveArena exclusive = workers_.exclusiveArena();
  arena_ = exclusiveArena_ = &exclusive.arena;
  runs_.assign(batch_->jobs().size(), {});
  const std::span phases = batch_->phases();
  for (const Phase& phase : phases) runPhase(phase, &phase == &phases.back() ? reason : Reason::Partial);
}

void PassRunner::runPhase(const Phase& phase, Reason reason) {
  const TileGrid usualGrid = frame_.grid;
  if (phase.orderedFragments) {
    // The order of tiles must not depend on the rotation. Pending clears belong to the usual grid, so they go first.
    if (!uncleared_.empty()) runTiles(0, Reason::Flush);
    frame_.grid = frame_.ruleGrid;
  }
  bool spilled = false;
  do {
    // Jobs that wait to spill hold threads that could be drawing.
    spilled = runGeometry(phase, phase.orderedGeometry || spilled ? 1 : workers_.geometryThreads());
    drawJobs(phase, binnedJobs_, binnedJobs_ < phase.endJob ? Reason::Partial : reason);
  } while (binnedJobs_ < phase.endJob);
  frame_.grid = usualGrid;
}

bool PassRunner::runGeometry(const Phase& phase, size_t threads) {
  Arena& arena = *exclusiveArena_;
  arena.rewind(0);
  JobQueue queue(binnedJobs_, phase.endJob);
  const auto runJob = [&](size_t index, int) {
    const auto drawNow = [&](std::span<BinRun> runs) {
      queue.runAlone(index);
      runs_[index] = runs;
      drawJobs(phase, index + 1, Reason::Partial);
      runs_[index] = {};
      drawnJobs_ = index;
    };
    const Job& job = batch_->jobs()[index];
    GeometryWorker& worker = geometryWorkerFor(phase);
    const Counters before = worker.counters();
    runs_[index] = worker.run(frame_, batch_->commands(), job.segments, arena, drawNow);
    if (job.counters) addDifference(*job.counters, before, worker.counters());
  };
  binnedJobs_ = queue.run(threads, [&] { return arena.used() < kBinMemoryCap; }, runJob);
  return queue.anyRanAlone();
}

GeometryWorker& PassRunner::geometryWorkerFor(const Phase& phase) {
  if (!phase.orderedGeometry) return workers_.geometry();
  if (!orderedWorker_) orderedWorker_ = std::make_unique_for_overwrite<GeometryWorker>();
  return *orderedWorker_;
}

void PassRunner::drawJobs(const Phase& phase, size_t endJob, Reason reason) {
  const size_t first = std::exchange(drawnJobs_, endJob);
  const std::span jobs = std::span(runs_).subspan(first, endJob - first);
  if (phase.orderedFragments) {
    for (const std::span<BinRun> job : jobs) runTilesInOrder(job);
    return;
  }
  size_t runs = 0;
  for (const std::span<BinRun> job : jobs) runs += job.size();
  const size_t parts = std::min(jobs.size(), 1 + runs / kRunsWorthSharing);
  parallelFor(parts, [&](size_t part, int) {
    for (size_t job = part; job < jobs.size(); job += parts) batch_->bins().add(first + job, jobs[job]);
  });
  runTiles(endJob, reason);
}

void PassRunner::prepareTargets(bool last) {
  if (!last) copies_.divert(written_ & frame_.discarded & ~copies_.preserved(), frame_.cleared);
  stored_ = true;
}

void PassRunner::runTiles(size_t endJob, Reason reason) {
  const bool last = reason == Reason::EndOfPass;
  const bool everyTile = (reason != Reason::Partial && !uncleared_.empty()) || (last && frame_.resolved != 0);
  std::vector<TilePiece>& pieces = batch_->bins().take(everyTile);
  if (!pieces.empty()) prepareTargets(last);
  const bool heaviestFirst = balance(pieces, workerCount(), batch_->hidesBands());
  (heaviestFirst ? parallelFor : parallelForRuns)(
      pieces.size(), [&](size_t index, int) { runPiece(pieces[index], endJob, everyTile, last); });
  if (everyTile) uncleared_.clear();
}

void PassRunner::runPiece(const TilePiece& piece, size_t endJob, bool everyTile, bool last) {
  std::vector<BinRun>& runs = workers_.runs();
  piece.collect(endJob, runs);
  auto next = runs.begin();
  const auto visit = [&](uint32_t tile) {
    const auto first = std::exchange(next, std::find_if(next, runs.end(), [&](auto& run) { return run.tile != tile; }));
    runTile(tile, piece, first != next ? &*first : nullptr, everyTile, last);
  };
  for (size_t tile = piece.bin; everyTile && tile < tileCount(); tile += batch_->bins().count()) visit(uint32_t(tile));
  while (next != runs.end()) visit(next->tile);
}

void PassRunner::runTilesInOrder(std::span<const BinRun> job) {
  std::vector<BinRun> runs(job.begin(), job.end());
  std::ranges::sort(runs, {}, &BinRun::tile);
  prepareTargets(false);
  parallelFor(1, [&](size_t, int) {
    for (BinRun& run : runs) {
      run.next = nullptr;
      runTile(run.tile, {}, &run, false, false);
    }
  });
}

void PassRunner::runTile(uint32_t tile, const TilePiece& piece, const BinRun* runs, bool everyTile, bool last) {
  if (!frame_.usesLayer(frame_.grid.layerOf(tile))) return;
  TileVisit visit{tile, false, last, last ? frame_.discarded : 0};
  if (piece.bands > 1) {
    const int32_t top = frame_.grid.cornerOf(tile).y;
    visit.part = bandOf(piece, std::max(frame_.area.top - top, 0), std::min(frame_.area.bottom - top, kTileSize));
    if (visit.part.empty()) return;
  }
  if (!uncleared_.empty()) {
    // All the bands that lie in the area are cleared in the same loop.
    const std::atomic_ref uncleared(uncleared_[tile]);
    const uint8_t bands = bandsIn(visit.part);
    const uint8_t before = everyTile ? uncleared.load() : uncleared.fetch_and(uint8_t(~bands));
    visit.first = (before & bands) == bands;
  }
  workers_.tiles().run(frame_, batch_->commands(), *arena_, runs, visit);
}

Pass PassRunner::current() const {
  Pass pass = frame_.pass;
  forEachBit(written_,
             [&](uint32_t target) { pass.attachments[target].surface = frame_.targets[target].attachment.surface; });
  return pass;
}

}  // namespace swivel::raster

#include "raster/batch.hpp"

#include <algorithm>
#include <bit>

#include "base/os/process_limits.hpp"
#include "base/parallel.hpp"
#include "image/decode_cache.hpp"
#include "raster/geometry/job_queue.hpp"

namespace swivel::raster {
namespace {

// Larger jobs shade fewer vertices twice; smaller ones balance the load better.
constexpr uint32_t kLargestJob = 4096;
constexpr uint32_t kSmallestJob = 16;
// What starting a segment costs, in primitives.
constexpr uint32_t kSegmentCost = 32;
// Jobs shrink on large frames, so that even one whose every primitive touches every tile has small bins.
constexpr uint32_t kMostBinEntriesPerJob = 1U << 21;
constexpr size_t kMostSegments = 16384;
// Once the arena holds this much, no more geometry starts until the tiles have drawn it.
constexpr size_t kBinMemoryCap = size_t{32} << 20;

constexpr size_t arenaBytesFor(size_t threads) {
  return kBinMemoryCap + threads * JobOutput::kShare + JobOutput::kSpillRoom;
}

// Each needs its share of the arena, which stays under 2 GiB, and is a small part of a limited address space.
size_t geometryThreadCount() {
  constexpr size_t kPartsOfAddressSpace = 24;
  const size_t room = std::min<size_t>(os::addressSpaceLimit() / kPartsOfAddressSpace, INT32_MAX);
  size_t threads = workerCount();
  while (threads > 2 && arenaBytesFor(threads) > room) --threads;
  return threads;
}

template <typename T>
T& madeOnce(std::unique_ptr<T>& worker) {
  if (!worker) worker = std::make_unique_for_overwrite<T>();
  return *worker;
}

void accumulate(Counters& total, const Counters& part) {
  using Numbers = std::array<uint64_t, sizeof(Counters) / sizeof(uint64_t)>;
  auto sums = std::bit_cast<Numbers>(total);
  const auto added = std::bit_cast<Numbers>(part);
  for (size_t index = 0; index < sums.size(); ++index) sums[index] += added[index];
  total = std::bit_cast<Counters>(sums);
}

}  // namespace

Batch::Batch() : workers_(workerCount()), geometryThreads_(geometryThreadCount()) {}

void Batch::beginPass(const Frame& frame) {
  frame_ = frame;
  jobSize_ =
      std::clamp(kMostBinEntriesPerJob / std::max(frame.ruleGrid.tilesPerLayer(), 1U), kSmallestJob, kLargestJob);
  uncleared_.assign(frame.cleared != 0 ? size_t{frame.grid.tilesPerLayer()} * frame.layers : 0, 1);
  written_ = frame.cleared;
  stored_ = false;
  copies_.beginPass(frame_);
  shaderTime_.emplace();
  if (!arena_) arena_.emplace(arenaBytesFor(geometryThreads_));
}

uint32_t Batch::add(const Draw& draw) {
  commands_.draws.push_back(draw);
  return uint32_t(commands_.draws.size() - 1);
}

uint32_t Batch::add(const Clear& clear) {
  commands_.clears.push_back(clear);
  return uint32_t(commands_.clears.size() - 1);
}

void Batch::add(const Segment& segment, uint32_t primitives, const Phase& phase) {
  written_ |= segment.isClear ? 1U << commands_.clears[segment.command].target
                              : commands_.draws[segment.command].state->written;
  const bool startsPhase = phases_.empty() || !phases_.back().absorb(phase);
  if (startsPhase) phases_.push_back(phase);

  const uint32_t cost = primitives + kSegmentCost;
  if (startsPhase || phase.orderedFragments || lastJobCost_ + cost > jobSize_) {
    jobs_.push_back(uint32_t(commands_.segments.size()));
    lastJobCost_ = 0;
  }
  lastJobCost_ += cost;
  commands_.segments.push_back(segment);
  phases_.back().endJob = jobs_.size();
}

bool Batch::full() const { return commands_.segments.size() >= kMostSegments; }

void Batch::run(Reason reason) {
  image::beginDecodeEpoch();
  const Stopwatch::Scope timed(&*shaderTime_);
  // The last phase finishes every tile, which an ordered one does not do.
  if (phases_.empty() || phases_.back().orderedFragments) phases_.push_back({.endJob = jobs_.size()});
  runs_.assign(jobs_.size(), {});
  binnedJobs_ = drawnJobs_ = 0;
  jobs_.push_back(uint32_t(commands_.segments.size()));

  // A store operation of DONT_CARE leaves the image as it was before the pass, wherever batches end.
  if (reason == Reason::Flush) copies_.preserve(written_ & frame_.discarded);
  if (reason == Reason::Peek) copies_.divert(written_, stored_ ? 0 : frame_.cleared);
  for (const Phase& phase : phases_) runPhase(phase, &phase == &phases_.back() ? reason : Reason::Partial);
  if (reason == Reason::Flush) copies_.publish(written_);
  if (reason == Reason::EndOfPass) {
    copies_.publish(~frame_.discarded);
    copies_.restore();
  }

  phases_.clear();
  jobs_.clear();
  commands_.draws.clear();
  commands_.clears.clear();
  commands_.segments.clear();
}

void Batch::runPhase(const Phase& phase, Reason reason) {
  const TileGrid usualGrid = frame_.grid;
  if (phase.orderedFragments) {
    // The order of tiles must not depend on the rotation. Pending clears belong to the usual grid, so they go first.
    bins_.gather({});
    if (!uncleared_.empty()) runTiles(Reason::Flush);
    frame_.grid = frame_.ruleGrid;
  }
  bool spilled = false;
  do {
    // Jobs that wait to spill hold threads that could be drawing.
    spilled = runGeometry(phase, phase.orderedGeometry || spilled ? 1 : geometryThreads_);
    drawJobs(phase, binnedJobs_, binnedJobs_ < phase.endJob ? Reason::Partial : reason);
  } while (binnedJobs_ < phase.endJob);
  frame_.grid = usualGrid;
}

bool Batch::runGeometry(const Phase& phase, size_t threads) {
  arena_->rewind(0);
  JobQueue queue(binnedJobs_, phase.endJob);
  const auto runJob = [&](size_t job, int worker) {
    const auto drawNow = [&](std::span<BinRun> runs) {
      queue.runAlone(job);
      runs_[job] = runs;
      drawJobs(phase, job + 1, Reason::Partial);
      runs_[job] = {};
      drawnJobs_ = job;
    };
    const Segment* segments = commands_.segments.data();
    runs_[job] = madeOnce(workers_[worker].geometry)
                     .run(frame_, {commands_.draws.data(), commands_.clears.data()},
                          {segments + jobs_[job], segments + jobs_[job + 1]}, *arena_, drawNow);
  };
  binnedJobs_ = queue.run(threads, [&] { return arena_->used() < kBinMemoryCap; }, runJob);
  return queue.anyRanAlone();
}

void Batch::drawJobs(const Phase& phase, size_t endJob, Reason reason) {
  const size_t first = std::exchange(drawnJobs_, endJob);
  const std::span jobs = std::span(runs_).subspan(first, endJob - first);
  if (!phase.orderedFragments) {
    bins_.gather(jobs);
    return runTiles(reason);
  }
  for (const std::span<BinRun>& job : jobs) {
    bins_.gather({&job, 1});
    runTilesInOrder();
  }
}

void Batch::prepareTargets(bool last) {
  if (!last) copies_.divert(written_ & frame_.discarded & ~copies_.preserved(), frame_.cleared);
  stored_ = true;
}

void Batch::runTiles(Reason reason) {
  const bool last = reason == Reason::EndOfPass;
  const bool everyTile = (reason != Reason::Partial && !uncleared_.empty()) || (last && frame_.resolved != 0);
  const std::vector<uint32_t>& touched = bins_.touchedTiles();
  const size_t count = everyTile ? size_t{frame_.grid.tilesPerLayer()} * frame_.layers : touched.size();
  if (count != 0) prepareTargets(last);
  parallelForRuns(
      count, [&](size_t index, int worker) { runTile(everyTile ? uint32_t(index) : touched[index], last, worker); });
  if (everyTile) uncleared_.clear();
}

void Batch::runTilesInOrder() {
  std::vector<uint32_t> tiles = bins_.touchedTiles();
  std::ranges::sort(tiles);
  prepareTargets(false);
  parallelFor(1, [&](size_t, int worker) {
    for (const uint32_t tile : tiles) runTile(tile, false, worker);
  });
}

void Batch::runTile(uint32_t tile, bool last, int worker) {
  if (!frame_.usesLayer(frame_.grid.layerOf(tile))) return;
  const bool first = !uncleared_.empty() && std::exchange(uncleared_[tile], 0) != 0;
  madeOnce(workers_[worker].tiles)
      .run(frame_, {commands_.draws.data(), commands_.clears.data()}, *arena_, bins_.firstRun(tile),
           {tile, first, last, last ? frame_.discarded : 0});
}

Pass Batch::current() const {
  Pass pass = frame_.pass;
  forEachBit(written_,
             [&](uint32_t target) { pass.attachments[target].surface = frame_.targets[target].attachment.surface; });
  return pass;
}

Counters Batch::counters() const {
  Counters total;
  for (const Worker& worker : workers_) {
    if (worker.geometry) accumulate(total, worker.geometry->counters());
    if (worker.tiles) accumulate(total, worker.tiles->counters());
  }
  return total;
}

}  // namespace swivel::raster

#include "raster/batch.hpp"

#include <algorithm>
#include <bit>

#include "base/parallel.hpp"

namespace swivel::raster {
namespace {

// Larger jobs shade fewer vertices twice; smaller ones share out better.
constexpr uint32_t kLargestJob = 4096;
constexpr uint32_t kSmallestJob = 16;
// What starting a segment costs, in primitives.
constexpr uint32_t kSegmentCost = 32;
// Jobs shrink on large frames, so that even one whose every primitive touches every tile has bounded bins.
constexpr uint32_t kMostBinEntriesPerJob = 1U << 21;
constexpr size_t kMostSegments = 16384;
// So many of the largest jobs fit in the arena together.
constexpr int kMostGeometryWorkers = 64;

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

Batch::Batch() : workers_(workerCount()) {}

void Batch::beginPass(const Frame& frame) {
  frame_ = &frame;
  jobSize_ = std::clamp(kMostBinEntriesPerJob / std::max(frame.grid.tilesPerLayer(), 1U), kSmallestJob, kLargestJob);
  uncleared_.assign(frame.cleared != 0 ? size_t{frame.grid.tilesPerLayer()} * frame.layers : 0, 1);
  spilled_ = false;
  shaderTime_.emplace();
  if (!arena_) arena_.emplace();
}

uint32_t Batch::add(const Draw& draw) {
  sequential_ |= draw.feedback || draw.state->pipeline.rasterization.stipple;
  commands_.draws.push_back(draw);
  return uint32_t(commands_.draws.size() - 1);
}

uint32_t Batch::add(const Clear& clear) {
  commands_.clears.push_back(clear);
  return uint32_t(commands_.clears.size() - 1);
}

void Batch::add(const Segment& segment, uint32_t primitives) {
  const uint32_t cost = primitives + kSegmentCost;
  if (jobs_.empty() || lastJobCost_ + cost > jobSize_) {
    jobs_.push_back(uint32_t(commands_.segments.size()));
    lastJobCost_ = 0;
  }
  lastJobCost_ += cost;
  commands_.segments.push_back(segment);
}

bool Batch::full() const { return commands_.segments.size() >= kMostSegments; }

void Batch::run(Reason reason) {
  const Stopwatch::Scope timed(&*shaderTime_);
  const size_t jobCount = jobs_.size();
  jobs_.push_back(uint32_t(commands_.segments.size()));
  size_t next = 0;
  do {
    next = runGeometry(next);
    spilled_ |= reason != Reason::EndOfPass || arena_->used() >= kBinMemoryCap;
    runTiles(next < jobCount ? Reason::Partial : reason);
  } while (next < jobCount);

  sequential_ = false;
  jobs_.clear();
  commands_.draws.clear();
  commands_.clears.clear();
  commands_.segments.clear();
}

size_t Batch::runGeometry(size_t first) {
  arena_->reset();
  const size_t count = jobs_.size() - 1 - first;
  binnedJobs_.resize(count);
  // A job that is taken is always run, so those that are run come before those that are left.
  std::atomic<size_t> taken = 0;
  const size_t workers = sequential_ ? 1 : std::min(workerCount(), kMostGeometryWorkers);
  parallelFor(std::min(count, workers), [&](size_t, int worker) {
    while (arena_->used() < kBinMemoryCap) {
      const size_t job = taken++;
      if (job >= count) break;
      const Segment* segments = commands_.segments.data();
      binnedJobs_[job] =
          madeOnce(workers_[worker].geometry)
              .run(*frame_, commands_, {segments + jobs_[first + job], segments + jobs_[first + job + 1]}, *arena_);
    }
  });
  binnedJobs_.resize(std::min(taken.load(), count));
  bins_.gather(binnedJobs_);
  return first + binnedJobs_.size();
}

void Batch::runTiles(Reason reason) {
  const bool last = reason == Reason::EndOfPass;
  const bool everyTile = (reason != Reason::Partial && !uncleared_.empty()) || (last && frame_->resolved != 0);
  // After a spill everything is stored, so that memory does not show where the batches happened to end.
  const TargetMask discarded = spilled_ ? 0 : frame_->discarded;
  const std::vector<uint32_t>& touched = bins_.touchedTiles();
  const size_t count = everyTile ? size_t{frame_->grid.tilesPerLayer()} * frame_->layers : touched.size();
  parallelForRuns(count, [&](size_t index, int worker) {
    const uint32_t tile = everyTile ? uint32_t(index) : touched[index];
    if (!frame_->usesLayer(frame_->grid.layerOf(tile))) return;
    const bool first = !uncleared_.empty() && std::exchange(uncleared_[tile], 0) != 0;
    madeOnce(workers_[worker].tiles)
        .run(*frame_, commands_, *arena_, bins_.firstRun(tile), {tile, first, last, discarded});
  });
  if (everyTile) uncleared_.clear();
}

Counters Batch::counters() const {
  Counters total;
  for (const Worker& worker : workers_) {
    if (worker.geometry) accumulate(total, worker.geometry->counters());
    if (worker.tiles) {
      total.fragmentInvocations += worker.tiles->counters().invocations;
      total.samplesPassed += worker.tiles->counters().samplesPassed;
    }
  }
  return total;
}

}  // namespace swivel::raster

#include "raster/batch.hpp"

#include <algorithm>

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
constexpr size_t kMostBytesPerJob = size_t{48} << 20;
constexpr size_t kMostGeometryThreads = 64;
constexpr size_t kMostSegments = 16384;

template <typename T>
T& madeOnce(std::unique_ptr<T>& worker) {
  if (!worker) worker = std::make_unique_for_overwrite<T>();
  return *worker;
}

size_t geometryThreads() { return std::min(size_t(workerCount()), kMostGeometryThreads); }

}  // namespace

Batch::Batch() : workers_(workerCount()) {}

void Batch::beginPass(const Frame& frame) {
  frame_ = &frame;
  jobSize_ = std::clamp(kMostBinEntriesPerJob / std::max(frame.grid.tilesPerLayer(), 1U), kSmallestJob, kLargestJob);
  uncleared_.assign(frame.cleared != 0 ? size_t{frame.grid.tilesPerLayer()} * frame.layers : 0, 1);
  spilled_ = false;
  if (!arena_) arena_.emplace(kBinMemoryCap + geometryThreads() * kMostBytesPerJob);
}

uint32_t Batch::add(const Draw& draw) {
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
  const size_t jobCount = jobs_.size();
  jobs_.push_back(uint32_t(commands_.segments.size()));
  size_t next = 0;
  do {
    next = runGeometry(next);
    spilled_ |= reason != Reason::EndOfPass || arena_->used() >= kBinMemoryCap;
    runTiles(next < jobCount ? Reason::Full : reason);
  } while (next < jobCount);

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
  parallelFor(std::min(count, geometryThreads()), [&](size_t, int worker) {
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
  const bool everyTile = (reason != Reason::Full && !uncleared_.empty()) || (last && frame_->resolved != 0);
  // After a spill everything is stored, so that memory does not show where the batches happened to end.
  const TargetMask discarded = spilled_ ? 0 : frame_->discarded;
  const std::vector<uint32_t>& touched = bins_.touchedTiles();
  const size_t count = everyTile ? size_t{frame_->grid.tilesPerLayer()} * frame_->layers : touched.size();
  parallelFor(count, [&](size_t index, int worker) {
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
    if (worker.geometry) {
      const Counters& own = worker.geometry->counters();
      total.inputVertices += own.inputVertices;
      total.inputPrimitives += own.inputPrimitives;
      total.vertexInvocations += own.vertexInvocations;
      total.clippingInvocations += own.clippingInvocations;
      total.clippingPrimitives += own.clippingPrimitives;
    }
    if (worker.tiles) {
      total.fragmentInvocations += worker.tiles->counters().invocations;
      total.samplesPassed += worker.tiles->counters().samplesPassed;
    }
  }
  return total;
}

}  // namespace swivel::raster

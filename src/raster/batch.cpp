#include "raster/batch.hpp"

#include <algorithm>
#include <cassert>
#include <new>

#include "base/parallel.hpp"
#include "base/prefetch.hpp"
#include "image/decode_cache.hpp"

namespace swivel::raster {
namespace {

// Larger segments shade fewer vertices twice; smaller ones balance the load better.
constexpr uint32_t kLargestSegment = 4096;
constexpr uint32_t kSmallestSegment = 16;
// What starting a segment costs, in primitives.
constexpr uint32_t kSegmentCost = 32;
// Jobs shrink on large frames, so that even one whose every primitive touches every tile has small bins.
constexpr uint32_t kMostBinEntriesPerJob = 1U << 21;
// The arena may also hold the bins of earlier batches.
constexpr size_t kMostAheadBytes = kBinMemoryCap * 3 / 2;
// In draws or segments.
constexpr size_t kPrefetchDistance = 6;

// With many workers, the tiles should not wait long for the last job.
uint32_t largestJob() { return workerCount() > 8 ? kLargestSegment / 2 : kLargestSegment; }

struct MustSpill {};

}  // namespace

Batch::Batch(Workers& workers) : workers_(workers) {
  draws_.reserve(kMostSegments);
  clears_.reserve(kMostSegments);
  segments_.reserve(kMostSegments);
  jobs_.reserve(kMostSegments);
  commands_ = {draws_.data(), clears_.data()};
  firstJob_ = jobs_.data();
}

uint32_t Batch::segmentSizeOf(const Frame& frame) {
  return std::clamp(kMostBinEntriesPerJob / std::max(frame.ruleGrid.tilesPerLayer(), 1U), kSmallestSegment,
                    kLargestSegment);
}

void Batch::begin(const Frame& frame, Stopwatch* shaderTime, Arena* aheadArena) {
  shaderTime_ = shaderTime;
  frame_ = &frame;
  arena_ = aheadArena;
  firstRefused_ = SIZE_MAX;
  bins_.resize(size_t{frame.grid.tilesPerLayer()} * frame.layers);
  draws_.clear();
  clears_.clear();
  segments_.clear();
  jobs_.clear();
  phases_.clear();
  jobSize_ = std::min(segmentSizeOf(frame), largestJob());
  runsAhead_ = aheadArena != nullptr;
  aheadJobs_ = completeJobs_ = jobsTaken_ = 0;
  written_ = 0;
  hidesBands_ = !frame.pass.trace;
  primitives_ = 0;
}

uint32_t Batch::add(const Draw& draw) {
  assert(draws_.size() < kMostSegments);
  written_ |= draw.state->written;
  draws_.push_back(draw);
  prefetchToWrite(&draws_.back(), kPrefetchDistance * sizeof(Draw), sizeof(Draw));
  return uint32_t(draws_.size() - 1);
}

uint32_t Batch::add(const Clear& clear) {
  assert(clears_.size() < kMostSegments);
  written_ |= 1U << clear.target;
  clears_.push_back(clear);
  return uint32_t(clears_.size() - 1);
}

void Batch::add(const Segment& segment, uint32_t primitives, const DrawOrder& order) {
  // A stipple pattern stays in its job. From the last batch, it comes with the pass's worker for ordered geometry.
  const bool continuesStipple = order.stipplesStrips && segment.begin > 0;
  const bool inheritsStipple = continuesStipple && jobs_.empty();
  const bool startsPhase = phases_.empty() || !phases_.back().absorb(order.phase);
  if (startsPhase) phases_.push_back(order.phase);
  phases_.back().orderedGeometry |= inheritsStipple;
  const bool endsAhead = runsAhead_ && (!order.isPure || inheritsStipple || phases_.size() > 1);
  runsAhead_ &= !endsAhead;

  Counters* const counters = order.countsGeometry ? draws_[segment.command].counters : nullptr;
  const uint32_t cost = primitives + kSegmentCost;
  if (startsPhase || endsAhead || order.phase.orderedFragments || counters != jobs_.back().counters ||
      (jobs_.back().cost + cost > jobSize_ && !continuesStipple)) {
    startJob(counters);
  }
  segments_.push_back(segment);
  prefetchToWrite(&segments_.back(), kPrefetchDistance * sizeof(Segment), sizeof(Segment));
  Job& job = jobs_.back();
  job.segments = {job.segments.data(), job.segments.size() + 1};
  job.cost += cost;
  job.readsImages |= order.geometryReadsImages;
  hidesBands_ &= order.hidesBands;
  primitives_ += primitives;
}

void Batch::startJob(Counters* counters) {
  completeJobs_ = jobs_.size();
  jobs_.push_back({.segments = {segments_.data() + segments_.size(), size_t{0}}, .counters = counters});
  phases_.back().endJob = jobs_.size();
  if (runsAhead_) aheadJobs_ = jobs_.size();
}

void Batch::handOnStipple() {
  phases_.back().orderedGeometry = true;
  aheadJobs_ = std::min(aheadJobs_, completeJobs_);
}

void Batch::close() {
  completeJobs_ = jobs_.size();
  // The last phase finishes every tile, which an ordered one does not do.
  if (phases_.empty() || phases_.back().orderedFragments) phases_.push_back({.endJob = jobs_.size()});
}

void Batch::binAhead(const Job& job) {
  const auto index = size_t(&job - firstJob_);
  if (index > firstRefused_ || arena_->used() >= kMostAheadBytes) return refuse(index);
  if (job.readsImages) image::beginDecodeEpoch();
  const Stopwatch::Scope timed(shaderTime_);
  const auto drawNow = [](std::span<BinRun>) { throw MustSpill(); };
  try {
    bins_.add(index, workers_.geometry().run(*frame_, commands_, job.segments, *arena_, drawNow));
  } catch (const MustSpill&) {
    refuse(index);
  } catch (const std::bad_alloc&) {
    // More jobs may run ahead at once than the arena has shares for.
    refuse(index);
  }
}

void Batch::refuse(size_t job) {
  size_t first = firstRefused_;
  while (job < first && !firstRefused_.compare_exchange_weak(first, job)) continue;
}

}  // namespace swivel::raster

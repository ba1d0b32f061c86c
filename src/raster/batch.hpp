#pragma once

#include <algorithm>
#include <atomic>
#include <span>
#include <vector>

#include "base/stopwatch.hpp"
#include "raster/phase.hpp"
#include "raster/tile_bins.hpp"
#include "raster/workers.hpp"

namespace swivel::raster {

// A run of segments for one thread.
struct Job {
  std::span<const Segment> segments;
  // In primitives.
  uint32_t cost = 0;
  // Null unless a query counts its geometry.
  Counters* counters = nullptr;
  bool readsImages = false;
};

// Draws and clears that are binned and then drawn together. The jobs before the first impure draw may be binned ahead:
// on other threads, while later draws are still being added.
class Batch {
 public:
  static constexpr size_t kMostSegments = 16384;

  explicit Batch(Workers& workers);
  // Empties it. Without an arena, no job runs ahead.
  void begin(const Frame& frame, Stopwatch* shaderTime, Arena* aheadArena);

  // The most primitives that a segment may have. Results may depend on it, so the thread count does not.
  static uint32_t segmentSizeOf(const Frame& frame);
  // These give the index for Segment::command.
  uint32_t add(const Draw& draw);
  uint32_t add(const Clear& clear);
  void add(const Segment& segment, uint32_t primitives, const DrawOrder& order);
  bool full() const { return segments_.size() >= kMostSegments; }
  // The stipple pattern of the last segment goes on in the next batch.
  void handOnStipple();
  // Nothing more will be added.
  void close();

  // A job that is complete, and may run ahead. Each is given once.
  const Job* takeJobToBin() {
    return jobsTaken_ < std::min(aheadJobs_, completeJobs_) ? &jobs_[jobsTaken_++] : nullptr;
  }
  // It gives up if the arena is full, or the job would have to spill.
  void binAhead(const Job& job);

  // The rest is for a closed batch, once the jobs that were taken have run. The first binnedJobs() are in bins().
  size_t binnedJobs() const { return std::min(jobsTaken_, firstRefused_.load()); }
  bool hasBinnedAhead() const { return jobsTaken_ > 0; }
  const Arena* aheadArena() const { return arena_; }
  TileBins& bins() { return bins_; }
  const Commands& commands() const { return commands_; }
  std::span<const Job> jobs() const { return jobs_; }
  // The last is not ordered.
  std::span<const Phase> phases() const { return phases_; }
  TargetMask written() const { return written_; }
  // Whether several threads may draw one tile.
  bool hidesBands() const { return hidesBands_; }
  size_t segmentCount() const { return segments_.size(); }
  uint64_t primitives() const { return primitives_; }

 private:
  void startJob(Counters* counters);
  void refuse(size_t job);

  // What workers read is kept apart from what adding changes.
  Workers& workers_;
  const Frame* frame_ = nullptr;
  Stopwatch* shaderTime_ = nullptr;
  Arena* arena_ = nullptr;
  Commands commands_;
  const Job* firstJob_;
  std::atomic<size_t> firstRefused_ = SIZE_MAX;
  TileBins bins_;

  // None of these four ever moves its elements.
  alignas(64) std::vector<Draw> draws_;
  std::vector<Clear> clears_;
  std::vector<Segment> segments_;
  std::vector<Job> jobs_;
  std::vector<Phase> phases_;
  uint32_t jobSize_ = 0;
  // Whether the next job may run ahead, and how many may.
  bool runsAhead_ = false;
  size_t aheadJobs_ = 0;
  size_t completeJobs_ = 0;
  size_t jobsTaken_ = 0;
  TargetMask written_ = 0;
  bool hidesBands_ = true;
  uint64_t primitives_ = 0;
};

}  // namespace swivel::raster

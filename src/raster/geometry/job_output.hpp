#pragma once

#include <optional>

#include "base/function_ref.hpp"
#include "raster/geometry/bins.hpp"

namespace swivel::raster {

// The vertices, shapes and primitives of the current job. A job that outgrows its share of the arena spills: what it
// has made so far is drawn, and the memory is used again. Where that happens depends only on the job.
class JobOutput {
 public:
  // Draws all earlier jobs and then these runs. From its first call to the job's end, no other job runs.
  using DrawNow = FunctionRef<void(std::span<BinRun>)>;

  // For vertices, shapes and primitives that wait to be binned.
  static constexpr size_t kBudget = size_t{16} << 20;
  // The most that a job takes of the arena before it spills, and how much more it may take after that.
  static constexpr size_t kShare = 2 * kBudget;
  static constexpr size_t kSpillRoom = 2 * kShare;

  void begin(const TileGrid& grid, Arena& arena, const DrawNow& drawNow);
  // Returns the runs that are still to be drawn.
  std::span<BinRun> finish();

  // May spill, so every primitive that uses earlier vertices must have been added already.
  uint32_t allocateVertices(size_t bytes, size_t overrun);
  // Call it between primitives. The latest vertices survive the spill.
  void spillIfFull();

  std::vector<BinnedPrimitive>& primitives() { return primitives_; }
  Slab& shapes() { return slab_; }
  // For a trace. It does not count towards the budget.
  Slab& scratch() { return scratch_; }

 private:
  size_t held() const { return slab_.taken() + primitives_.size() * sizeof(BinnedPrimitive); }
  // `runs` hold the primitives before `rest`. The arena is kept up to `keep`.
  void spill(std::span<BinRun> runs, std::span<const BinnedPrimitive> rest, size_t keep);
  void clear(Arena& arena);

  const TileGrid* grid_ = nullptr;
  const DrawNow* drawNow_ = nullptr;
  Binner binner_;
  Slab slab_;
  Slab scratch_;
  std::vector<BinnedPrimitive> primitives_;
  size_t endOfVertices_ = 0;
  // The last spill kept the latest vertices, and so all of the arena below them.
  bool keptVertices_ = false;
  // After a spill: the arena is this job's alone from here up.
  std::optional<size_t> floor_;
};

}  // namespace swivel::raster

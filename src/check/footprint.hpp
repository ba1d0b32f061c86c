// The bytes that an access really touches.
#pragma once

#include <memory>
#include <vector>

#include "check/bitmap.hpp"

namespace swivel::check {

// One range, equally spaced rows, or any list of runs. It is cheap to copy.
class Footprint {
 public:
  Footprint(Range range = {}) : bounds_(range) {}
  static Footprint ofRows(const void* first, size_t rowBytes, size_t pitch, size_t rows);
  // They are sorted, and apart.
  static Footprint ofRuns(std::vector<Range> runs);

  Range bounds() const { return bounds_; }
  bool isDense() const { return pitch_ == 0 && !runs_; }
  size_t runCount() const { return runs_ ? runs_->size() : pitch_ != 0 ? bounds_.size() / pitch_ + 1 : 1; }
  // The first run in `range`, cut to it. It may be empty.
  Range findRun(Range range) const;
  template <typename Visit>
  void forEachRun(Visit visit) const {
    if (runs_) {
      for (const Range run : *runs_) visit(run);
    } else if (pitch_ != 0) {
      for (uintptr_t row = bounds_.begin; row < bounds_.end; row += pitch_) visit(Range{row, row + rowBytes_});
    } else if (!bounds_.empty()) {
      visit(bounds_);
    }
  }
  // The first run in `range` that both have.
  Range findCommonRun(const Footprint& other, Range range) const;

  // Equal lists of runs count as different unless one is a copy of the other.
  bool operator==(const Footprint&) const = default;

 private:
  Range bounds_;
  size_t rowBytes_ = 0;
  size_t pitch_ = 0;
  std::shared_ptr<const std::vector<Range>> runs_;
};

// Gathers ranges that come in any order.
class FootprintBuilder {
 public:
  // All of them will lie within `limits`.
  explicit FootprintBuilder(Range limits) : limits_(limits) {}

  void add(Range range) {
    if (range.begin >= latest_.begin && range.begin <= latest_.end) {
      latest_.end = std::max(latest_.end, range.end);
    } else {
      store(std::exchange(latest_, range));
    }
  }
  // Leaves the other empty. It has the same limits.
  void absorb(FootprintBuilder& other);
  Footprint finish();

 private:
  void store(Range range);
  std::vector<Range> takeRuns();

  Range limits_;
  Range latest_;
  // Once there are too many of these to sort quickly, the bitmap takes the rest.
  std::vector<Range> runs_;
  Bitmap bitmap_;
  Range bitmapBounds_;
};

}  // namespace swivel::check

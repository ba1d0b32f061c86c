#include "check/footprint.hpp"

namespace swivel::check {

Footprint Footprint::ofRows(const void* first, size_t rowBytes, size_t pitch, size_t rows) {
  if (rows == 0 || rowBytes == 0) return {};
  Footprint footprint(Range::of(first, (rows - 1) * pitch + rowBytes));
  if (rows > 1 && rowBytes < pitch) {
    footprint.rowBytes_ = rowBytes;
    footprint.pitch_ = pitch;
  }
  return footprint;
}

Footprint Footprint::ofRuns(std::vector<Range> runs) {
  if (runs.empty()) return {};
  const size_t rowBytes = runs[0].size();
  const size_t pitch = runs.size() > 1 ? runs[1].begin - runs[0].begin : 0;
  const auto breaksRows = [&](Range one, Range next) {
    return next.begin - one.begin != pitch || next.size() != rowBytes;
  };
  if (std::ranges::adjacent_find(runs, breaksRows) == runs.end()) {
    return ofRows(runs[0].data(), rowBytes, pitch, runs.size());
  }
  Footprint footprint(Range{runs.front().begin, runs.back().end});
  footprint.runs_ = std::make_shared<const std::vector<Range>>(std::move(runs));
  return footprint;
}

Range Footprint::findRun(Range range) const {
  range = range.intersect(bounds_);
  if (range.empty() || isDense()) return range;
  if (runs_) return std::ranges::upper_bound(*runs_, range.begin, {}, &Range::end)->intersect(range);
  uintptr_t row = range.begin - (range.begin - bounds_.begin) % pitch_;
  if (row + rowBytes_ <= range.begin) row += pitch_;
  return range.intersect({row, row + rowBytes_});
}

Range Footprint::findCommonRun(const Footprint& other, Range range) const {
  // Two rectangles of one image mostly lie side by side.
  if (pitch_ != 0 && pitch_ == other.pitch_) {
    const size_t column = (other.bounds_.begin + pitch_ - bounds_.begin % pitch_) % pitch_;
    if (column >= rowBytes_ && column + other.rowBytes_ <= pitch_) return {};
  }
  for (;;) {
    const Range own = findRun(range);
    if (own.empty()) return {};
    const Range theirs = other.findRun({own.begin, range.end});
    if (theirs.empty() || theirs.overlaps(own)) return theirs.intersect(own);
    range.begin = theirs.begin;
  }
}

void FootprintBuilder::store(Range range) {
  constexpr size_t kMostRuns = 2048;
  if (range.empty()) return;
  if (runs_.size() < kMostRuns) return runs_.push_back(range);
  if (!bitmap_) bitmap_ = Bitmap(limits_);
  bitmap_.setUnshared(range);
  bitmapBounds_ = bitmapBounds_.hull(range);
}

void FootprintBuilder::absorb(FootprintBuilder& other) {
  for (const Range run : other.takeRuns()) add(run);
}

std::vector<Range> FootprintBuilder::takeRuns() {
  store(std::exchange(latest_, {}));
  std::vector<Range> runs = std::exchange(runs_, {});
  if (bitmap_) {
    for (const Range run : runs) {
      bitmap_.setUnshared(run);
      bitmapBounds_ = bitmapBounds_.hull(run);
    }
    runs.clear();
    for (Range run = bitmap_.findRun(bitmapBounds_, true); !run.empty();
         run = bitmap_.findRun({run.end, bitmapBounds_.end}, true)) {
      runs.push_back(run);
    }
    bitmap_ = {};
    bitmapBounds_ = {};
    return runs;
  }
  std::ranges::sort(runs, {}, &Range::begin);
  size_t count = 0;
  for (const Range run : runs) {
    if (count > 0 && run.begin <= runs[count - 1].end) {
      runs[count - 1] = runs[count - 1].hull(run);
    } else {
      runs[count++] = run;
    }
  }
  runs.resize(count);
  return runs;
}

Footprint FootprintBuilder::finish() { return runs_.empty() ? Footprint(latest_) : Footprint::ofRuns(takeRuns()); }

}  // namespace swivel::check

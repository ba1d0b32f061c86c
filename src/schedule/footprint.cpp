#include "schedule/footprint.hpp"

#include <algorithm>

namespace swivel::schedule {

void AddressSet::add(std::span<const std::byte> bytes) {
  const auto start = reinterpret_cast<uintptr_t>(bytes.data());
  if (!bytes.empty()) add(Range{start, start + bytes.size()});
}

void AddressSet::add(Range range) {
  Range* const end = ranges_.data() + count_;
  // It replaces those that it touches.
  Range* const first = std::find_if(ranges_.data(), end, [&](Range each) { return each.end >= range.start; });
  Range* const last = std::find_if(first, end, [&](Range each) { return each.start > range.end; });
  if (first == last) {
    std::copy_backward(first, end, end + 1);
  } else {
    range = {std::min(range.start, first->start), std::max(range.end, last[-1].end)};
    if (last != first + 1) std::copy(last, end, first + 1);
  }
  *first = range;
  count_ += 1 - (last - first);
  if (count_ == ranges_.size()) closeSmallestGap();
}

void AddressSet::closeSmallestGap() {
  const auto gapAfter = [&](size_t index) { return ranges_[index + 1].start - ranges_[index].end; };
  size_t best = 0;
  for (size_t index = 1; index + 1 < count_; ++index) {
    if (gapAfter(index) < gapAfter(best)) best = index;
  }
  add(Range{ranges_[best].end, ranges_[best + 1].start});
}

bool AddressSet::overlaps(std::span<const std::byte> bytes) const {
  const auto start = reinterpret_cast<uintptr_t>(bytes.data());
  return std::any_of(ranges_.data(), ranges_.data() + count_, [&](Range each) {
    return std::max(each.start, start) < std::min(each.end, start + bytes.size());
  });
}

bool AddressSet::overlaps(const AddressSet& other) const {
  for (size_t own = 0, theirs = 0; own < count_ && theirs < other.count_;) {
    if (ranges_[own].end <= other.ranges_[theirs].start) {
      ++own;
    } else if (other.ranges_[theirs].end <= ranges_[own].start) {
      ++theirs;
    } else {
      return true;
    }
  }
  return false;
}

}  // namespace swivel::schedule

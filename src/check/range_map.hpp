// Ranges of host addresses. Device memory is host memory, so resources that alias have ranges that overlap.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <map>
#include <span>
#include <utility>

namespace swivel::check {

// Half-open.
struct Range {
  uintptr_t begin = 0;
  uintptr_t end = 0;

  static Range of(const void* data, size_t size) { return {uintptr_t(data), uintptr_t(data) + size}; }
  static Range of(std::span<const std::byte> bytes) { return of(bytes.data(), bytes.size()); }

  std::byte* data() const { return reinterpret_cast<std::byte*>(begin); }
  size_t size() const { return end - begin; }
  bool empty() const { return end <= begin; }
  bool contains(uintptr_t address) const { return begin <= address && address < end; }
  bool overlaps(Range other) const { return !intersect(other).empty(); }
  Range intersect(Range other) const { return {std::max(begin, other.begin), std::min(end, other.end)}; }
  // The least range that holds both.
  Range hull(Range other) const {
    return empty() ? other : Range{std::min(begin, other.begin), std::max(end, other.end)};
  }
  bool operator==(const Range&) const = default;
};

inline constexpr Range kAllMemory{0, UINTPTR_MAX};

// Values on disjoint ranges, which are called segments. Cutting a segment copies its value.
template <typename Value>
class RangeMap {
 public:
  size_t size() const { return segments_.size(); }

  // Null in a gap.
  const Value* find(uintptr_t address) const {
    const auto next = segments_.upper_bound(address);
    return next != segments_.end() && next->second.begin <= address ? &next->second.value : nullptr;
  }

  // Calls visit(segment, value) for each one that overlaps `range`, in order.
  template <typename Visit>
  void forEach(Range range, Visit visit) {
    eraseIf(range, [&](Range segment, Value& value) { return visit(segment, value), false; });
  }
  // Likewise, and erases the whole segment where it gives true.
  template <typename Predicate>
  void eraseIf(Range range, Predicate erases) {
    if (range.empty()) return;
    for (auto at = segments_.upper_bound(range.begin); at != segments_.end() && at->second.begin < range.end;) {
      at = erases(Range{at->second.begin, at->first}, at->second.value) ? segments_.erase(at) : std::next(at);
    }
  }

  // Afterwards no segment crosses either end of `range`.
  void cut(Range range) {
    cutAt(range.end);
    cutAt(range.begin);
  }
  void erase(Range range) {
    cut(range);
    eraseIf(range, [](Range, const Value&) { return true; });
  }
  void assign(Range range, Value value) {
    erase(range);
    if (!range.empty()) segments_.emplace(range.end, Segment{range.begin, std::move(value)});
  }
  // Calls change(segment, value) for segments that cover exactly `range`. Gaps get default values first.
  template <typename Change>
  void update(Range range, Change change) {
    if (range.empty()) return;
    auto at = cutAt(range.begin);
    for (uintptr_t next = range.begin; next < range.end; next = (at++)->first) {
      if (at == segments_.end() || at->second.begin > next) {
        const uintptr_t end = at == segments_.end() ? range.end : std::min(at->second.begin, range.end);
        at = segments_.emplace_hint(at, end, Segment{next, {}});
      } else if (at->first > range.end) {
        at = split(at, range.end);
      }
      change(Range{next, at->first}, at->second.value);
    }
  }

 private:
  struct Segment {
    uintptr_t begin;
    Value value;
  };
  // By their ends.
  using Segments = std::map<uintptr_t, Segment>;

  // Gives the part before `address`.
  typename Segments::iterator split(typename Segments::iterator at, uintptr_t address) {
    const auto before = segments_.emplace_hint(at, address, at->second);
    at->second.begin = address;
    return before;
  }
  // Gives the first segment from `address` on.
  typename Segments::iterator cutAt(uintptr_t address) {
    const auto at = segments_.upper_bound(address);
    if (at != segments_.end() && at->second.begin < address) split(at, address);
    return at;
  }

  Segments segments_;
};

}  // namespace swivel::check

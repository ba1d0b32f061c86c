#pragma once

#include <atomic>
#include <cstdlib>
#include <memory>

#include "check/range_map.hpp"

namespace swivel::check {

// A bit for each byte of a range, all clear at first. Threads may use it at once.
class Bitmap {
 public:
  Bitmap() = default;
  explicit Bitmap(Range range);

  explicit operator bool() const { return words_ != nullptr; }
  bool test(uintptr_t address) const { return load((address - base_) / 64) >> (address - base_) % 64 & 1; }
  void assign(Range range, bool value) {
    const size_t first = (range.begin - base_) % 64;
    if (first + range.size() >= 64) return assignWords(range, value);
    change((range.begin - base_) / 64, ((uint64_t{1} << range.size()) - 1) << first, value);
  }
  // A quicker assign(range, true), for a bitmap that one thread has to itself. The range is not empty.
  void setUnshared(Range range) {
    const size_t first = (range.begin - base_) % 64;
    if (first + range.size() > 64) return assignWords(range, true);
    words_[(range.begin - base_) / 64] |= ~uint64_t{0} >> (64 - range.size()) << first;
  }
  // The first address in `range` whose bit has the value, or its end.
  uintptr_t find(Range range, bool value) const;
  // The first run of such addresses. It may be empty.
  Range findRun(Range range, bool value) const {
    const uintptr_t begin = find(range, value);
    return {begin, find({begin, range.end}, !value)};
  }

 private:
  uint64_t load(size_t word) const { return std::atomic_ref(words_[word]).load(std::memory_order_relaxed); }
  void change(size_t word, uint64_t bits, bool value) {
    if (((value ? ~load(word) : load(word)) & bits) == 0) return;
    const std::atomic_ref shared(words_[word]);
    value ? shared.fetch_or(bits, std::memory_order_relaxed) : shared.fetch_and(~bits, std::memory_order_relaxed);
  }
  void assignWords(Range range, bool value);

  uintptr_t base_ = 0;
  std::unique_ptr<uint64_t[], decltype(&std::free)> words_{nullptr, std::free};
};

}  // namespace swivel::check

#include "check/bitmap.hpp"

#include <bit>
#include <new>

namespace swivel::check {

// calloc() leaves the pages of a large one untouched.
Bitmap::Bitmap(Range range) : base_(range.begin) {
  words_.reset(static_cast<uint64_t*>(std::calloc(range.size() / 64 + 1, sizeof(uint64_t))));
  if (!words_) throw std::bad_alloc();
}

void Bitmap::assignWords(Range range, bool value) {
  const size_t begin = range.begin - base_;
  const size_t end = range.end - base_;
  change(begin / 64, ~uint64_t{0} << begin % 64, value);
  for (size_t word = begin / 64 + 1; word < end / 64; ++word) {
    std::atomic_ref(words_[word]).store(value ? ~uint64_t{0} : 0, std::memory_order_relaxed);
  }
  change(end / 64, (uint64_t{1} << end % 64) - 1, value);
}

uintptr_t Bitmap::find(Range range, bool value) const {
  if (range.empty()) return range.end;
  const uint64_t flip = value ? 0 : ~uint64_t{0};
  const size_t lastWord = (range.end - 1 - base_) / 64;
  size_t word = (range.begin - base_) / 64;
  uint64_t bits = (load(word) ^ flip) & ~uint64_t{0} << (range.begin - base_) % 64;
  while (bits == 0 && word < lastWord) bits = load(++word) ^ flip;
  return std::min(base_ + word * 64 + std::countr_zero(bits), range.end);
}

}  // namespace swivel::check

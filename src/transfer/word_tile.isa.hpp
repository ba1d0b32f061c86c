// A tile half-way through a 90-degree rotation, for CPUs whose vectors are shorter than a line.
//
// Texels come in along the source's rows, interleaved into words whose texels are neighbours in the destination. They
// leave along the destination's rows. Each step needs few registers, and uses every line of the large image whole.
#pragma once

#include <algorithm>

#include "transfer/lane_shuffles.isa.hpp"

namespace swivel::transfer {

// Sides are in the destination's texels, and are whole lines on both sides.
template <typename Texel, size_t width, size_t height>
class WordTile {
  static_assert(kLanesPerVector <= 2 && Texel::kFitsLanes);
  static constexpr size_t kWordBytes = std::max<size_t>(Texel::kBytes, 4);

 public:
  // How many rows of the source one put() takes, and how many of the destination one take() gives.
  static constexpr size_t kRowsIn = kWordBytes / Texel::kBytes;
  static constexpr size_t kRowsOut = kLaneBytes / kWordBytes;

  // Takes the line at `offset` of the source rows from x on. `from` is the start of the first.
  [[gnu::always_inline]] void put(size_t x, size_t offset, const std::byte* from, ptrdiff_t pitch) {
    unrolled<kVectorsPerLine>([&](size_t part) {
      const size_t along = offset + part * kVectorBytes;
      const auto zipped = zipRows<Texel::kBytes, kRowsIn>(
          [&](size_t row) { return Texel::load(from + ptrdiff_t(row) * pitch + along); });
      std::byte* const to = &words_[x / kRowsIn * kPitch + along * kRowsIn];
      unrolled<kRowsIn>([&](size_t i) { storeVector(to + i * kVectorBytes, zipped[i]); });
    });
  }

  // Gives the line at `offset` of the destination rows from y on. The loads put the lanes in order, which leaves only
  // shuffles within lanes.
  [[gnu::always_inline]] std::array<Line, kRowsOut> take(size_t y, size_t offset) const {
    std::array<Line, kRowsOut> lines;
    unrolled<kVectorsPerLine>([&](size_t part) {
      const std::byte* const from = &words_[(offset + part * kVectorBytes) / kWordBytes * kPitch + laneOf(y)];
      const auto zipped = zipRows<kWordBytes, kRowsOut>(
          [&](size_t row) { return loadEachLane(from + row * kPitch, kRowsOut * kPitch); });
      unrolled<kRowsOut>([&](size_t row) { lines[row][part] = zipped[row]; });
    });
    return lines;
  }

 private:
  // The extra line keeps a column from mapping to a few sets of the cache.
  static constexpr size_t kPitch = height * kWordBytes + kLineBytes;

  // Interleaving keeps each texel in its lane of the vector.
  static size_t laneOf(size_t y) {
    const size_t sourceLane = y / (kRowsOut * kRowsIn);
    const size_t vector = sourceLane / kLanesPerVector * kRowsIn + y / kRowsOut % kRowsIn;
    return vector * kVectorBytes + sourceLane % kLanesPerVector * kLaneBytes;
  }

  alignas(kLineBytes) std::byte words_[width / kRowsIn * kPitch];
};

// Where a tile lies along one axis of a view.
struct TileSpan {
  size_t start = 0;
  size_t length = 0;

  // The tile that covers `first`. Its length is whole lines, so the last one may start early and move texels again.
  template <typename Texel>
  static TileSpan at(size_t first, size_t longest, size_t whole) {
    const size_t length = std::clamp((whole - first) / Texel::kPerLine * Texel::kPerLine, Texel::kPerLine, longest);
    return {std::min(first, whole - length), length};
  }
  size_t end() const { return start + length; }
};

// Walks down a tile's rows in the source or the destination. Its prefetches lead, and go on into the next tile.
template <size_t rowsAtOnce, size_t rowsAhead>
class TileRows {
  static_assert(rowsAhead % rowsAtOnce == 0);

 public:
  TileRows(std::byte* first, const std::byte* nextTile, ptrdiff_t pitch, size_t count)
      : first_(first),
        ahead_(count > rowsAhead ? first + ptrdiff_t{rowsAhead} * pitch : nextTile),
        nextTile_(nextTile),
        pitch_(pitch),
        count_(count) {}

  bool remain() const { return index_ < count_; }
  size_t index() const { return index_; }
  ptrdiff_t pitch() const { return pitch_; }
  std::byte* at(size_t row) const { return first_ + ptrdiff_t(row) * pitch_; }
  const std::byte* aheadOf(size_t row) const { return ahead_ + ptrdiff_t(row) * pitch_; }

  void advance() {
    index_ += rowsAtOnce;
    first_ = at(rowsAtOnce);
    ahead_ = index_ + rowsAhead == count_ ? nextTile_ : aheadOf(rowsAtOnce);
  }

 private:
  std::byte* first_;
  const std::byte* ahead_;
  const std::byte* nextTile_;
  ptrdiff_t pitch_;
  size_t count_;
  size_t index_ = 0;
};

}  // namespace swivel::transfer

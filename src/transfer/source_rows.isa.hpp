// How the tuned blits read their source.
#pragma once

#include <algorithm>

#include "transfer/filter_kernels.hpp"
#include "transfer/vectors.isa.hpp"

namespace swivel::transfer {

// One row of the source, read at the tile's columns.
class SourceRow {
 public:
  SourceRow(const BlitTile& tile, uint32_t y)
      : texels_(tile.slice + y * tile.rowPitch),
        // A tile's rows are too short to train the hardware prefetcher.
        ahead_(std::max(tile.firstRows[2] - tile.firstRows[0], 3U) * tile.rowPitch),
        columns_(tile.firstColumns) {}

  template <size_t bytes>
  void copyGroup(size_t x, std::byte* out) const {
    prefetchBelow(texel(x, bytes));
    unrolled<kGroupTexels>([&](size_t i) { std::memcpy(out + i * bytes, texel(x + i, bytes), bytes); });
  }

  const std::byte* texel(size_t x, size_t bytes) const { return texels_ + columns_[x] * bytes; }
  void prefetchBelow(const std::byte* texel) const { prefetch(texel + ahead_); }

  // A vector of four-byte texels, or of their right neighbours.
  Vector words(size_t x, size_t neighbour = 0) const {
    const uint32_t* columns = columns_ + x;
    const std::byte* row = texels_ + neighbour * kWordBytes;
    const std::byte* first = row + columns[0] * kWordBytes;
    prefetchBelow(first + neighbour * kVectorBytes);
    // Down to half size, two plain loads hold them all.
    const uint32_t reach = columns[Words::size - 1] - columns[0];
    if (kHasPermutes && reach < 2 * Words::size) {
      const Vector second = loadVector(reach < Words::size ? first : first + kVectorBytes);
      return permuteWords(loadVector(first), second, Words::load_unaligned(columns) - Words(columns[0]));
    }
    std::array<uint32_t, Words::size> words;
    unrolled<Words::size>([&](size_t i) { std::memcpy(&words[i], row + columns[i] * kWordBytes, kWordBytes); });
    return loadVector(words.data());
  }

 private:
  static constexpr size_t kWordBytes = sizeof(uint32_t);

  const std::byte* texels_;
  size_t ahead_;
  const uint32_t* columns_;
};

// Filters a tile along x, one source row at a time, and then along y. Magnification uses each filtered row for several
// destination rows. `Filter` works on kTexels texels at a time, and keeps them as a Unit between the two steps.
template <typename Filter>
[[gnu::flatten]] void filterTile(const BlitTile& shared) {
  const BlitTile tile = shared;
  const size_t count = tile.groups * kGroupTexels / Filter::kTexels;
  const Filter filter(tile);
  typename Filter::Unit rows[2][kLargestTileWidth / Filter::kTexels];
  uint32_t held[2] = {~0U, ~0U};
  for (size_t y = 0; y < tile.rows; ++y) {
    const uint32_t upper = tile.firstRows[y];
    const uint32_t lower = upper + std::min(tile.rowWeights[y], 1U);
    for (uint32_t row = upper; row <= lower; ++row) {
      if (std::exchange(held[row % 2], row) == row) continue;
      const SourceRow source(tile, row);
      for (size_t i = 0; i < count; ++i) rows[row % 2][i] = filter.alongRow(source, i * Filter::kTexels);
    }
    const auto weight = Filter::weightOf(tile.rowWeights[y]);
    std::byte* const out = tile.out + y * tile.outPitch;
    for (size_t i = 0; i < count; ++i)
      Filter::betweenRows(rows[upper % 2][i], rows[lower % 2][i], weight, out + i * Filter::kTexels * Filter::kBytes);
  }
}

}  // namespace swivel::transfer

#include "transfer/filter_kernels.hpp"

#include <algorithm>
#include <bit>

#include "transfer/vectors.hpp"

namespace swivel::transfer {
namespace {

constexpr size_t kTexelBytes = 4;
constexpr size_t kVectorTexels = kVectorBytes / kTexelBytes;

Vector lowBytes(Vector pairs) { return pairs & Vector(0xff); }
Vector highBytes(Vector pairs) { return pairs >> 8; }

// One row of the source, read at the tile's columns.
class SourceRow {
 public:
  SourceRow(const BlitTile& tile, uint32_t y)
      : texels_(tile.slice + y * tile.rowPitch),
        // A tile's rows are too short for the CPU to see a pattern in them.
        ahead_(std::max(tile.firstRows[2] - tile.firstRows[0], 3U) * tile.rowPitch),
        columns_(tile.firstColumns) {}

  template <size_t bytes>
  void copyGroup(size_t x, std::byte* out) const {
    prefetch(texels_ + columns_[x] * bytes + ahead_);
    unrolled<kGroupTexels>([&](size_t i) { std::memcpy(out + i * bytes, texels_ + columns_[x + i] * bytes, bytes); });
  }

  // A vector of four-byte texels, or of their right neighbours.
  Vector words(size_t x, size_t neighbour = 0) const {
    const uint32_t* columns = columns_ + x;
    const std::byte* row = texels_ + neighbour * kTexelBytes;
    const std::byte* first = row + columns[0] * kTexelBytes;
    prefetch(first + ahead_ + neighbour * kVectorBytes);
#ifdef __AVX2__
    // Down to half size, two plain loads hold them all.
    const uint32_t reach = columns[kVectorTexels - 1] - columns[0];
    if (reach < 2 * kVectorTexels) {
      const Vector second = loadVector(reach < kVectorTexels ? first : first + kVectorBytes);
      return permuteWords(loadVector(first), second, Words::load_unaligned(columns) - Words(columns[0]));
    }
#endif
    std::array<uint32_t, kVectorTexels> words;
    unrolled<kVectorTexels>([&](size_t i) { std::memcpy(&words[i], row + columns[i] * kTexelBytes, kTexelBytes); });
    return loadVector(words.data());
  }

 private:
  const std::byte* texels_;
  size_t ahead_;
  const uint32_t* columns_;
};

template <size_t bytes>
void pickTexels(const BlitTile& tile) {
  const size_t width = tile.groups * kGroupTexels;
  for (size_t y = 0; y < tile.rows; ++y) {
    const SourceRow row(tile, tile.firstRows[y]);
    std::byte* out = tile.out + y * tile.outPitch;
    if (y > 0 && tile.firstRows[y] == tile.firstRows[y - 1]) {
      std::memcpy(out, out - tile.outPitch, width * bytes);
    } else if constexpr (bytes == kTexelBytes) {
      for (size_t x = 0; x < width; x += kVectorTexels) storeVector(out + x * bytes, row.words(x));
    } else {
      for (size_t x = 0; x < width; x += kGroupTexels) row.copyGroup<bytes>(x, out + x * bytes);
    }
  }
}

template <size_t... sizes>
void pickTexelsOfSize(const BlitTile& tile, uint32_t texelBytes) {
  ((texelBytes == sizes ? pickTexels<sizes>(tile) : void()), ...);
}

// Of bytes, in 256ths: exact, because the result fits 16 bits even where the difference wraps.
Vector mix(Vector a, Vector b, Vector weight) { return (a << 8) + (b - a) * weight; }

// Of two results of mix(), rounded to a byte. Their halves are mixed apart, so that nothing needs more than 16 bits.
Vector mixToByte(Vector a, Vector b, Vector weight) {
  const Vector high = mix(highBytes(a), highBytes(b), weight);
  const Vector low = mix(lowBytes(a), lowBytes(b), weight);
  return highBytes(high + highBytes(low) + Vector(128));
}

constexpr size_t lowHalfTwice(size_t byte) { return byte & ~size_t{2}; }

// The last two source rows, filtered along x. Magnification uses each of them for several destination rows.
class FilteredRows {
 public:
  // The even and the odd channels of a vector of texels.
  struct Channels {
    Vector even;
    Vector odd;
  };

  explicit FilteredRows(const BlitTile& tile) : tile_(tile) {}

  // Stays valid while only its neighbours are asked for.
  const Channels* row(uint32_t y) {
    Channels* filtered = rows_[y % 2];
    if (std::exchange(held_[y % 2], y) != y) filter({tile_, y}, filtered);
    return filtered;
  }

 private:
  void filter(const SourceRow source, Channels* out) {
    const uint32_t* weights = tile_.columnWeights;
    for (size_t i = 0, count = tile_.groups * kVectorsPerLine; i < count; ++i) {
      const Vector left = source.words(i * kVectorTexels);
      // At the right edge this is beyond the row, and has no weight.
      const Vector right = source.words(i * kVectorTexels, 1);
      const Vector words = loadVector(weights + i * kVectorTexels);
      const Vector weight = shuffleBytes<lowHalfTwice>(words, words);
      out[i] = {mix(lowBytes(left), lowBytes(right), weight), mix(highBytes(left), highBytes(right), weight)};
    }
  }

  static constexpr size_t kVectors = kLargestTileWidth / kVectorTexels;
  const BlitTile& tile_;
  uint32_t held_[2] = {~0U, ~0U};
  Channels rows_[2][kVectors];
};

void filterTile(const BlitTile& tile) {
  FilteredRows rows(tile);
  for (size_t y = 0; y < tile.rows; ++y) {
    const auto* upper = rows.row(tile.firstRows[y]);
    const auto* lower = tile.rowWeights[y] == 0 ? upper : rows.row(tile.firstRows[y] + 1);
    const Vector weight(uint16_t(tile.rowWeights[y]));
    std::byte* out = tile.out + y * tile.outPitch;
    for (size_t i = 0, count = tile.groups * kVectorsPerLine; i < count; ++i) {
      const Vector even = mixToByte(upper[i].even, lower[i].even, weight);
      const Vector odd = mixToByte(upper[i].odd, lower[i].odd, weight);
      storeVector(out + i * kVectorBytes, even | odd << 8);
    }
  }
}

void averageTile(const ResolveTile& shared, uint32_t texelBytes, uint32_t samples) {
  const ResolveTile tile = shared;
  const int shift = std::countr_zero(samples);
  for (size_t y = 0; y < tile.rows; ++y) {
    for (size_t offset = 0; offset < size_t{tile.width} * texelBytes; offset += kVectorBytes) {
      Vector even(uint16_t(samples / 2));
      Vector odd = even;
      for (size_t sample = 0; sample < samples; ++sample) {
        const Vector bytes = loadVector(tile.firstSample + sample * tile.samplePitch + y * tile.rowPitch + offset);
        even += lowBytes(bytes);
        odd += highBytes(bytes);
      }
      storeVector(tile.out + y * tile.outPitch + offset, even >> shift | (odd >> shift) << 8);
    }
  }
}

}  // namespace

FilterKernels FilterKernels::build(CompiledLevel) {
  return {pickTexelsOfSize<1, 2, 3, 4, 6, 8, 12, 16, 24, 32>, filterTile, averageTile};
}

}  // namespace swivel::transfer

#include "transfer/filter_kernels.hpp"

#include <bit>

#include "transfer/vectors.hpp"

namespace swivel::transfer {
namespace {

constexpr size_t kTexelBytes = 4;
constexpr size_t kVectorTexels = kVectorBytes / kTexelBytes;

Vector lowBytes(Vector pairs) { return pairs & Vector(0xff); }
Vector highBytes(Vector pairs) { return pairs >> 8; }

// Copies `bytes` from each of the tile's columns in a source row.
template <size_t bytes>
void gather(const std::byte* row, size_t texelBytes, const BlitTile& tile, std::byte* out) {
  const uint32_t* columns = tile.firstColumns;
  for (const uint32_t* end = columns + tile.groups * kGroupTexels; columns != end; columns += kGroupTexels) {
    unrolled<kGroupTexels>([&](size_t i) { std::memcpy(out + i * bytes, row + columns[i] * texelBytes, bytes); });
    out += kGroupTexels * bytes;
  }
}

template <size_t bytes>
void pickTexels(const BlitTile& tile) {
  for (size_t y = 0; y < tile.rows; ++y) {
    std::byte* out = tile.out + y * tile.outPitch;
    if (y > 0 && tile.firstRows[y] == tile.firstRows[y - 1]) {
      std::memcpy(out, out - tile.outPitch, tile.groups * kGroupTexels * bytes);
    } else {
      gather<bytes>(tile.slice + tile.firstRows[y] * tile.rowPitch, bytes, tile, out);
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
    if (std::exchange(held_[y % 2], y) != y) filter(tile_.slice + y * tile_.rowPitch, filtered);
    return filtered;
  }

 private:
  void filter(const std::byte* source, Channels* out) {
    // At the right edge the second texel of a pair is beyond the row, and has no weight.
    gather<2 * kTexelBytes>(source, kTexelBytes, tile_, reinterpret_cast<std::byte*>(pairs_));
    const uint32_t* weights = tile_.columnWeights;
    for (size_t i = 0, count = tile_.groups * kVectorsPerLine; i < count; ++i) {
      const auto [left, right] = unzip<kTexelBytes>(pairs_[2 * i], pairs_[2 * i + 1]);
      const Vector words = loadVector(weights + i * kVectorTexels);
      const Vector weight = shuffleBytes<lowHalfTwice>(words, words);
      out[i] = {mix(lowBytes(left), lowBytes(right), weight), mix(highBytes(left), highBytes(right), weight)};
    }
  }

  static constexpr size_t kVectors = kLargestTileWidth / kVectorTexels;
  const BlitTile& tile_;
  uint32_t held_[2] = {~0U, ~0U};
  Vector pairs_[2 * kVectors];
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

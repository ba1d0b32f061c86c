#include "transfer/filter_kernels.hpp"

#include <algorithm>
#include <bit>

#include "transfer/half_filter.isa.hpp"
#include "transfer/source_rows.isa.hpp"

namespace swivel::transfer {
namespace {

constexpr size_t kTexelBytes = 4;
constexpr size_t kVectorTexels = kVectorBytes / kTexelBytes;

Vector lowBytes(Vector pairs) { return pairs & Vector(0xff); }
Vector highBytes(Vector pairs) { return pairs >> 8; }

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

// Four 8-bit unorm channels.
class ByteFilter {
 public:
  static constexpr size_t kBytes = kTexelBytes;
  static constexpr size_t kTexels = kVectorTexels;
  // The even and the odd channels.
  struct Unit {
    Vector even;
    Vector odd;
  };

  explicit ByteFilter(const BlitTile& tile) : weights_(tile.columnWeights) {}

  Unit alongRow(const SourceRow& source, size_t x) const {
    const Vector left = source.words(x);
    // At the right edge this is beyond the row, and has no weight.
    const Vector right = source.words(x, 1);
    const Vector words = loadVector(weights_ + x);
    const Vector weight = shuffleBytes<lowHalfTwice>(words, words);
    return {mix(lowBytes(left), lowBytes(right), weight), mix(highBytes(left), highBytes(right), weight)};
  }

  static Vector weightOf(uint32_t parts) { return Vector::broadcast(uint16_t(parts)); }

  static void betweenRows(const Unit& upper, const Unit& lower, Vector weight, std::byte* out) {
    storeVector(out, mixToByte(upper.even, lower.even, weight) | mixToByte(upper.odd, lower.odd, weight) << 8);
  }

 private:
  const uint32_t* weights_;
};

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

template <>
FilterKernels FilterKernels::build(CompiledLevel) {
  FilterKernels kernels{.pick = pickTexelsOfSize<1, 2, 3, 4, 6, 8, 12, 16, 24, 32>,
                        .filterBytes = filterTile<ByteFilter>,
                        .averageBytes = averageTile};
#ifdef SWIVEL_HAS_HALF_FILTER
  kernels.filterHalves = filterTile<HalfFilter>;
#endif
  return kernels;
}

}  // namespace swivel::transfer

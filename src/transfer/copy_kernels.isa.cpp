#include "transfer/copy_kernels.hpp"

#include <algorithm>
#include <bit>

#include "transfer/vectors.hpp"

namespace swivel::transfer {
namespace {

// Shuffles are cheapest within the 16-byte lanes of a vector.
constexpr size_t kLaneBytes = 16;
constexpr size_t kLanesPerVector = kVectorBytes / kLaneBytes;
constexpr size_t kLanesPerLine = kLineBytes / kLaneBytes;

constexpr size_t redBlueSwapped(size_t byte) { return byte % 2 == 0 ? byte ^ 2 : byte; }

template <size_t unit>
constexpr size_t reversedUnit(size_t byte) {
  return kVectorBytes - unit - byte / unit * unit + byte % unit;
}

// Interleaves the lower or the upper halves of each lane of two vectors.
template <size_t unit, size_t half>
constexpr size_t zippedUnit(size_t byte) {
  const size_t index = byte % kLaneBytes / unit;
  return index % 2 * kVectorBytes + byte / kLaneBytes * kLaneBytes + half * kLaneBytes / 2 + index / 2 * unit +
         byte % unit;
}

// What the kernels are specialised on.
template <size_t bytes, bool swapRedBlue = false>
struct Texel {
  static constexpr size_t kBytes = bytes;
  static constexpr bool kFitsLanes = kLaneBytes % bytes == 0;

  static void copy(const std::byte* from, std::byte* to) {
    std::memmove(to, from, bytes);
    if constexpr (swapRedBlue) std::swap(to[0], to[2]);
  }
  static Vector load(const std::byte* from) {
    const Vector texels = loadVector(from);
    if constexpr (swapRedBlue) return shuffleBytes<redBlueSwapped>(texels, texels);
    return texels;
  }
};

template <typename Texel>
void copyEachTexel(const Picture from, const Picture to, const Size size) {
  for (size_t y = 0; y < size.height; ++y) {
    for (size_t x = 0; x < size.width; ++x) Texel::copy(from.at(x, y), to.at(0, y) + x * Texel::kBytes);
  }
}

// For texels that straddle lanes. Strips keep the source's lines in the cache until they are used up.
template <typename Texel>
void copyInStrips(const Copy& copy) {
  constexpr size_t kStripWidth = 64;
  const size_t step = copy.from.xStep == -copy.to.xStep ? copy.size.width : kStripWidth;
  for (size_t x = 0; x < copy.size.width; x += step) {
    const Size strip{std::min(step, copy.size.width - x), copy.size.height};
    copyEachTexel<Texel>(copy.from.from(x, 0), copy.to.from(x, 0), strip);
  }
}

void copyRows(const Copy& copy, bool stream) {
  const size_t bytes = copy.size.width * copy.texelBytes;
  for (size_t y = 0; y < copy.size.height; ++y) {
    const std::byte* from = copy.from.at(0, y);
    if (stream && bytes >= kLineBytes) {
      writeRow(copy.to.at(0, y), bytes, 1, true, [&](size_t offset) { return loadLine(from + offset); });
    } else {
      std::memmove(copy.to.at(0, y), from, bytes);
    }
  }
}

template <typename Texel, bool reversed>
Line lineOfRow(const std::byte* firstTexel, size_t offset) {
  Line line;
  unrolled<kVectorsPerLine>([&](size_t i) {
    const size_t along = offset + i * kVectorBytes;
    if constexpr (reversed) {
      const Vector texels = Texel::load(firstTexel + Texel::kBytes - along - kVectorBytes);
      line[i] = shuffleBytes<reversedUnit<Texel::kBytes>>(texels, texels);
    } else {
      line[i] = Texel::load(firstTexel + along);
    }
  });
  return line;
}

template <typename Texel, bool reversed>
void shuffleRows(const Copy& copy, bool stream) {
  const size_t bytes = copy.size.width * Texel::kBytes;
  if (bytes < kLineBytes) return copyEachTexel<Texel>(copy.from, copy.to, copy.size);
  for (size_t y = 0; y < copy.size.height; ++y) {
    const std::byte* from = copy.from.at(0, y);
    writeRow(copy.to.at(0, y), bytes, Texel::kBytes, stream,
             [&](size_t offset) { return lineOfRow<Texel, reversed>(from, offset); });
  }
}

// Asks for a rectangle of memory one line at a time, so that its reads overlap with other writes.
class Prefetcher {
 public:
  Prefetcher() = default;
  Prefetcher(const std::byte* row, ptrdiff_t pitch, size_t rowBytes, size_t rows)
      : row_(row), pitch_(pitch), rowBytes_(rowBytes), rows_(rows) {}

  void step() {
    if (rows_ == 0) return;
    prefetch(row_ + offset_);
    offset_ += kLineBytes;
    if (offset_ < rowBytes_) return;
    offset_ = 0;
    if (--rows_ != 0) row_ += pitch_;
  }

 private:
  const std::byte* row_ = nullptr;
  ptrdiff_t pitch_ = 0;
  size_t rowBytes_ = 0;
  size_t rows_ = 0;
  size_t offset_ = 0;
};

// Loads as many rows as a lane has texels, and transposes the square that each lane holds.
template <typename Texel, size_t rows = kLaneBytes / Texel::kBytes>
[[gnu::always_inline]] inline std::array<Vector, rows> loadTransposedLanes(const std::byte* from, ptrdiff_t pitch) {
  std::array<Vector, rows> vectors;
  unrolled<rows>([&](size_t row) { vectors[row] = Texel::load(from + ptrdiff_t(row) * pitch); });
  if constexpr (rows > 1) {
    unrolled<std::countr_zero(rows)>([&](size_t) {
      const std::array<Vector, rows> before = vectors;
      unrolled<rows / 2>([&](size_t i) {
        vectors[2 * i] = shuffleBytes<zippedUnit<Texel::kBytes, 0>>(before[i], before[i + rows / 2]);
        vectors[2 * i + 1] = shuffleBytes<zippedUnit<Texel::kBytes, 1>>(before[i], before[i + rows / 2]);
      });
    });
  }
  return vectors;
}

// Line i is lane i of each vector.
[[gnu::always_inline]] inline std::array<Line, kLanesPerVector> linesOfLanes(
    std::array<Vector, kLanesPerLine> vectors) {
  unrolled<std::countr_zero(kLanesPerVector)>([&](size_t) {
    const std::array<Vector, 2> first = unzip<kLaneBytes>(vectors[0], vectors[1]);
    const std::array<Vector, 2> second = unzip<kLaneBytes>(vectors[2], vectors[3]);
    vectors = {first[0], second[0], first[1], second[1]};
  });
  std::array<Line, kLanesPerVector> lines;
  unrolled<kLanesPerLine>([&](size_t i) { lines[i / kVectorsPerLine][i % kVectorsPerLine] = vectors[i]; });
  return lines;
}

// Transposes a square whose rows are one cache line long. Every line is written whole, as streaming needs.
template <typename Texel, bool stream>
[[gnu::flatten]] void transposeSquare(const std::byte* from, ptrdiff_t fromPitch, std::byte* to, ptrdiff_t toPitch,
                                      Prefetcher& shared) {
  constexpr size_t kPerLane = kLaneBytes / Texel::kBytes;
  Prefetcher ahead = shared;
  for (size_t column = 0; column < kLineBytes; column += kVectorBytes) {
    std::array<std::array<Vector, kPerLane>, kLanesPerLine> bands;
    unrolled<kLanesPerLine>([&](size_t band) {
      bands[band] = loadTransposedLanes<Texel>(from + ptrdiff_t(band * kPerLane) * fromPitch + column, fromPitch);
    });
    unrolled<kPerLane>([&](size_t i) {
      const auto lines = linesOfLanes({bands[0][i], bands[1][i], bands[2][i], bands[3][i]});
      unrolled<kLanesPerVector>([&](size_t lane) {
        ahead.step();
        storeLine<stream>(to + ptrdiff_t(column / Texel::kBytes + lane * kPerLane + i) * toPitch, lines[lane]);
      });
    });
  }
  shared = ahead;
}

// Part of a square, by way of two whole ones.
template <typename Texel>
void transposeEdge(const Picture from, const Picture to, Size size) {
  constexpr size_t kSide = kLineBytes / Texel::kBytes;
  alignas(kLineBytes) std::byte before[kSide][kLineBytes];
  alignas(kLineBytes) std::byte after[kSide][kLineBytes];
  for (size_t x = 0; x < size.width; ++x) std::memcpy(before[x], from.at(x, 0), size.height * Texel::kBytes);
  Prefetcher none;
  transposeSquare<Texel, false>(before[0], kLineBytes, after[0], kLineBytes, none);
  for (size_t y = 0; y < size.height; ++y) std::memcpy(to.at(0, y), after[y], size.width * Texel::kBytes);
}

template <typename Texel, bool stream>
void transpose(const Picture from, const Picture to, const Size size) {
  constexpr size_t kSide = kLineBytes / Texel::kBytes;
  constexpr size_t kSweepWidth = kSweepBytes / Texel::kBytes;
  for (size_t left = 0; left < size.width; left += kSweepWidth) {
    const size_t right = std::min(left + kSweepWidth, size.width);
    Prefetcher nextSweep;
    if (right < size.width) {
      nextSweep = {from.at(right, 0), from.xStep, size.height * Texel::kBytes,
                   std::min(kSweepWidth, size.width - right)};
    }
    for (size_t y = 0; y < size.height; y += kSide) {
      for (size_t x = left; x < right; x += kSide) {
        if (x + kSide <= right && y + kSide <= size.height) {
          transposeSquare<Texel, stream>(from.at(x, y), from.xStep, to.at(x, y), to.yStep, nextSweep);
        } else {
          const Size rest{std::min(kSide, right - x), std::min(kSide, size.height - y)};
          transposeEdge<Texel>(from.from(x, y), to.from(x, y), rest);
        }
      }
    }
  }
}

template <typename Texel>
void copyTexels(const Copy& copy, bool stream) {
  if constexpr (Texel::kFitsLanes) {
    if (copy.from.xStep == copy.to.xStep) return shuffleRows<Texel, false>(copy, stream);
    if (copy.from.xStep == -copy.to.xStep) return shuffleRows<Texel, true>(copy, stream);
    const bool aligned = (reinterpret_cast<uintptr_t>(copy.to.data) | uintptr_t(copy.to.yStep)) % kLineBytes == 0;
    (stream && aligned ? transpose<Texel, true> : transpose<Texel, false>)(copy.from, copy.to, copy.size);
  } else {
    copyInStrips<Texel>(copy);
  }
}

template <size_t... sizes>
void copyTexelsOfSize(const Copy& copy, bool stream) {
  ((copy.texelBytes == sizes ? copyTexels<Texel<sizes>>(copy, stream) : void()), ...);
}

void copySlice(const Copy& copy, bool stream) {
  if (copy.swapRedBlue) {
    copyTexels<Texel<4, true>>(copy, stream);
  } else if (copy.from.xStep == copy.to.xStep) {
    copyRows(copy, stream);
  } else {
    copyTexelsOfSize<1, 2, 3, 4, 6, 8, 12, 16, 24, 32>(copy, stream);
  }
  if (stream) finishStreaming();
}

void fillSlice(const Fill& fill, bool stream) {
  // Every size of texel divides the period.
  constexpr size_t kPeriod = 96;
  const auto texelBytes = size_t(fill.to.xStep);
  std::array<std::byte, kPeriod + kLineBytes> pattern;
  std::memcpy(pattern.data(), fill.texel.data(), texelBytes);
  for (size_t done = texelBytes; done < pattern.size(); done *= 2) {
    std::memcpy(&pattern[done], pattern.data(), std::min(done, pattern.size() - done));
  }
  const size_t bytes = fill.size.width * texelBytes;
  for (size_t y = 0; y < fill.size.height; ++y) {
    if (bytes < kLineBytes) {
      std::memcpy(fill.to.at(0, y), pattern.data(), bytes);
    } else {
      writeRow(fill.to.at(0, y), bytes, 1, stream, [&](size_t offset) { return loadLine(&pattern[offset % kPeriod]); });
    }
  }
  if (stream) finishStreaming();
}

}  // namespace

CopyKernels CopyKernels::build(CompiledLevel) { return {copySlice, fillSlice}; }

}  // namespace swivel::transfer

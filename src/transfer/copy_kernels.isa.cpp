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
  static constexpr size_t kPerLine = kLineBytes / bytes;
  static constexpr size_t kSweepBytes = sweepBytes(bytes);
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
void copyInStrips(const Picture from, const Picture to, const Size size) {
  constexpr size_t kStripBytes = 4 * kLineBytes;
  const size_t stripWidth = from.xStep == -to.xStep ? size.width : kStripBytes / Texel::kBytes;
  for (size_t left = 0; left < size.width; left += stripWidth) {
    const size_t last = std::min(left + stripWidth, size.width) - 1;
    for (size_t y = 0; y < size.height; ++y) {
      const std::byte* source = from.at(left, y);
      std::byte* target = to.at(left, y);
      unrolled<kStripBytes / kLineBytes>([&](size_t line) { prefetch(target + kStripBytes + line * kLineBytes); });
      // One move of a power of two is faster than two exact ones, and the next texel overwrites its excess. A buffer
      // may end with the texel at either end of the strip.
      Texel::copy(source, target);
#pragma GCC unroll 4
      for (size_t x = 1; x < last - left; ++x) {
        std::memmove(target + x * Texel::kBytes, source + ptrdiff_t(x) * from.xStep, std::bit_ceil(Texel::kBytes));
      }
      Texel::copy(from.at(last, y), to.at(last, y));
    }
  }
}

inline void copyRow(const std::byte* from, std::byte* to, size_t bytes, bool stream) {
  if (stream && bytes >= kLineBytes) {
    writeRow(to, bytes, 1, true, [&](size_t offset) { return loadLine(from + offset); });
  } else {
    std::memmove(to, from, bytes);
  }
}

void copyRows(const Picture from, const Picture to, const Size size, bool stream) {
  for (size_t y = 0; y < size.height; ++y) copyRow(from.at(0, y), to.at(0, y), size.width * to.xStep, stream);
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
    // The CPU is slow to follow a row backward, so the next one is asked for in rising order.
    const std::byte* next = copy.from.at(reversed ? copy.size.width - 1 : 0, std::min(y + 1, copy.size.height - 1));
    writeRow(copy.to.at(0, y), bytes, Texel::kBytes, stream, [&](size_t offset) {
      prefetch(next + offset);
      return lineOfRow<Texel, reversed>(from, offset);
    });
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

// Transposes `count` squares whose rows are one cache line long, into adjacent ones. Every line is written whole, as
// streaming needs, and neighbours are written together: memory takes them twice as fast as scattered ones.
template <typename Texel, bool stream, size_t count>
[[gnu::flatten]] void transposeAdjacent(const std::byte* from, ptrdiff_t fromPitch, std::byte* to, ptrdiff_t toPitch,
                                        Prefetcher& shared) {
  constexpr size_t kPerLane = kLaneBytes / Texel::kBytes;
  Prefetcher ahead = shared;
  for (size_t column = 0; column < kLineBytes; column += kVectorBytes) {
    std::array<Vector, kLanesPerLine> bands[kPerLane][count];
    for (size_t band = 0; band < count * kLanesPerLine; ++band) {
      const auto rows = loadTransposedLanes<Texel>(from + ptrdiff_t(band * kPerLane) * fromPitch + column, fromPitch);
      unrolled<kPerLane>([&](size_t i) { bands[i][band / kLanesPerLine][band % kLanesPerLine] = rows[i]; });
    }
    for (size_t i = 0; i < kPerLane; ++i) {
      std::array<Line, kLanesPerVector> lines[count];
      unrolled<count>([&](size_t square) { lines[square] = linesOfLanes(bands[i][square]); });
      unrolled<kLanesPerVector>([&](size_t lane) {
        std::byte* row = to + ptrdiff_t(column / Texel::kBytes + lane * kPerLane + i) * toPitch;
        unrolled<count>([&](size_t square) { storeLine<stream>(row + square * kLineBytes, lines[square][lane]); });
        unrolled<count>([&](size_t) { ahead.step(); });
      });
    }
  }
  shared = ahead;
}

// Part of a square, by way of two whole ones.
template <typename Texel, bool stream>
void transposeEdge(const Picture from, const Picture to, Size size, Prefetcher& ahead) {
  alignas(kLineBytes) std::byte before[Texel::kPerLine][kLineBytes];
  alignas(kLineBytes) std::byte after[Texel::kPerLine][kLineBytes];
  for (size_t x = 0; x < size.width; ++x) std::memcpy(before[x], from.at(x, 0), size.height * Texel::kBytes);
  transposeAdjacent<Texel, false, 1>(before[0], kLineBytes, after[0], kLineBytes, ahead);
  for (size_t y = 0; y < size.height; ++y) copyRow(after[y], to.at(0, y), size.width * Texel::kBytes, stream);
}

// `size` is at most one square high.
template <typename Texel, bool stream>
void transposeSquares(const Picture from, const Picture to, const Size size, Prefetcher& ahead) {
  size_t x = 0;
  for (; stream && size.height == Texel::kPerLine && x + 2 * Texel::kPerLine <= size.width; x += 2 * Texel::kPerLine) {
    transposeAdjacent<Texel, stream, 2>(from.at(x, 0), from.xStep, to.at(x, 0), to.yStep, ahead);
  }
  for (; x < size.width; x += Texel::kPerLine) {
    const Size square{std::min(Texel::kPerLine, size.width - x), size.height};
    if (square.count() == Texel::kPerLine * Texel::kPerLine) {
      transposeAdjacent<Texel, stream, 1>(from.at(x, 0), from.xStep, to.at(x, 0), to.yStep, ahead);
    } else {
      transposeEdge<Texel, stream>(from.from(x, 0), to.from(x, 0), square, ahead);
    }
  }
}

// For rows whose cache lines start at different columns: each row streams the lines that start within the sweep, out
// of a copy that runs one square further. `rest` reaches to the end of the rows.
template <typename Texel>
void transposeStaggered(const Picture from, const Picture to, const Size rest, bool firstSweep, Prefetcher& ahead) {
  alignas(kLineBytes) std::byte rows[Texel::kPerLine][Texel::kSweepBytes + kLineBytes];
  const size_t bytes = std::min(rest.width * Texel::kBytes, sizeof rows[0]);
  transposeSquares<Texel, false>(from, {rows[0], Texel::kBytes, sizeof rows[0]}, {bytes / Texel::kBytes, rest.height},
                                 ahead);
  for (size_t y = 0; y < rest.height; ++y) {
    const size_t head = bytesToNextLine(to.at(0, y));
    const size_t start = firstSweep ? 0 : std::min(head, bytes);
    copyRow(rows[y] + start, to.at(0, y) + start, std::min(head + Texel::kSweepBytes, bytes) - start, true);
  }
}

template <typename Texel>
void transpose(const Picture from, const Picture to, const Size size, bool stream) {
  constexpr size_t kSweepWidth = Texel::kSweepBytes / Texel::kBytes;
  const bool aligned = bytesToNextLine(to.data) == 0 && to.yStep % ptrdiff_t{kLineBytes} == 0;
  const auto squares = stream ? transposeSquares<Texel, true> : transposeSquares<Texel, false>;
  for (size_t left = 0; left < size.width; left += kSweepWidth) {
    const size_t right = std::min(left + kSweepWidth, size.width);
    // After its last sweep, this thread most likely goes on to the part below.
    Prefetcher nextSweep = right < size.width ? Prefetcher(from.at(right, 0), from.xStep, size.height * Texel::kBytes,
                                                           std::min(kSweepWidth, size.width - right))
                           : stream ? Prefetcher(from.at(0, size.height), from.xStep, size.height * Texel::kBytes,
                                                 std::min(kSweepWidth, size.width))
                                    : Prefetcher();
    for (size_t y = 0; y < size.height; y += Texel::kPerLine) {
      const size_t rows = std::min(Texel::kPerLine, size.height - y);
      if (stream && !aligned) {
        transposeStaggered<Texel>(from.from(left, y), to.from(left, y), {size.width - left, rows}, left == 0,
                                  nextSweep);
      } else {
        squares(from.from(left, y), to.from(left, y), {right - left, rows}, nextSweep);
      }
    }
  }
}

template <typename Texel>
void copyTexels(const Copy& copy, bool stream) {
  if constexpr (Texel::kFitsLanes) {
    if (copy.from.xStep == copy.to.xStep) return shuffleRows<Texel, false>(copy, stream);
    if (copy.from.xStep == -copy.to.xStep) return shuffleRows<Texel, true>(copy, stream);
    transpose<Texel>(copy.from, copy.to, copy.size, stream);
  } else {
    copyInStrips<Texel>(copy.from, copy.to, copy.size);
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
    copyRows(copy.from, copy.to, copy.size, stream);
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

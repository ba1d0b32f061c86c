// 90-degree rotations: copies whose source runs across the rows of their destination.
#pragma once

#include <algorithm>

#include "transfer/cached_transpose.isa.hpp"
#include "transfer/lane_shuffles.isa.hpp"
#include "transfer/streamed_transpose.isa.hpp"

namespace swivel::transfer {

// Prefetches a rectangle of memory one line at a time, so that its reads overlap with other writes.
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
template <typename Texel, size_t rows = kLaneBytes / Texel::kPaddedBytes>
[[gnu::always_inline]] inline std::array<Vector, rows> loadTransposedLanes(const std::byte* from, ptrdiff_t pitch) {
  return zipRows<Texel::kPaddedBytes, rows>([&](size_t row) { return Texel::load(from + ptrdiff_t(row) * pitch); });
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
// streaming needs, and neighbours are written together, which memory takes faster than scattered lines.
template <typename Texel, bool stream, size_t count>
[[gnu::flatten]] void transposeAdjacent(const std::byte* from, ptrdiff_t fromPitch, std::byte* to, ptrdiff_t toPitch,
                                        Prefetcher& shared) {
  constexpr size_t kPerLane = kLaneBytes / Texel::kBytes;
  [[maybe_unused]] constexpr size_t kWriteAheadTexels = 64;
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
        if constexpr (!stream) prefetchForWriting(row + kWriteAheadTexels * Texel::kBytes);
      });
    }
  }
  shared = ahead;
}

// A square of padded texels. Up to a vector past the end of each row is overwritten.
template <typename Texel>
[[gnu::flatten]] void transposePadded(const std::byte* from, ptrdiff_t fromPitch, std::byte* to, ptrdiff_t toPitch) {
  constexpr size_t kPerLane = kLaneBytes / Texel::kPaddedBytes;
  for (size_t column = 0; column < Texel::kPerLine; column += kPerLane * kLanesPerVector) {
    std::array<Vector, kLanesPerLine> bands[kPerLane];
    unrolled<kLanesPerLine>([&](size_t band) {
      const std::byte* first = from + ptrdiff_t(band * kPerLane) * fromPitch + column * Texel::kBytes;
      const auto rows = loadTransposedLanes<Texel>(first, fromPitch);
      unrolled<kPerLane>([&](size_t i) { bands[i][band] = rows[i]; });
    });
    unrolled<kPerLane>([&](size_t i) {
      const std::array<Line, kLanesPerVector> lines = linesOfLanes(bands[i]);
      unrolled<kLanesPerVector>([&](size_t lane) {
        std::byte* row = to + ptrdiff_t(column + lane * kPerLane + i) * toPitch;
        unrolled<kVectorsPerLine>(
            [&](size_t part) { Texel::storePacked(row + part * Texel::kPackedVectorBytes, lines[lane][part]); });
      });
    });
  }
}

// The same, a texel at a time. A buffer may end with any texel of the last row.
template <typename Texel>
void transposeTexels(const std::byte* from, ptrdiff_t fromPitch, std::byte* to, ptrdiff_t toPitch) {
  constexpr size_t kLast = Texel::kPerLine - 1;
  for (size_t x = 0; x < Texel::kPerLine; ++x, from += fromPitch, to += Texel::kBytes) {
    unrolled<kLast>([&](size_t y) { Texel::copyPadded(from + y * Texel::kBytes, to + ptrdiff_t(y) * toPitch); });
    Texel::copy(from + kLast * Texel::kBytes, to + ptrdiff_t(kLast) * toPitch);
  }
}

// Part of a square, by way of two whole ones.
template <typename Texel, bool stream>
void transposeEdge(const StridedView from, const StridedView to, Size size, Prefetcher& ahead) {
  alignas(kLineBytes) std::byte before[Texel::kPerLine][kLineBytes];
  alignas(kLineBytes) std::byte after[Texel::kPerLine][kLineBytes];
  for (size_t x = 0; x < size.width; ++x) std::memcpy(before[x], from.at(x, 0), size.height * Texel::kBytes);
  transposeAdjacent<Texel, false, 1>(before[0], kLineBytes, after[0], kLineBytes, ahead);
  for (size_t y = 0; y < size.height; ++y) copyRow(after[y], to.at(0, y), size.width * Texel::kBytes, stream);
}

// `size` is at most one square high.
template <typename Texel, bool stream>
void transposeSquares(const StridedView from, const StridedView to, const Size size, Prefetcher& ahead) {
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

// The same into rows that stay in the cache and have a line to spare, for texels of any size.
template <typename Texel>
void transposeIntoCache(const StridedView from, const StridedView to, const Size size, Prefetcher& ahead) {
  if constexpr (Texel::kFitsLanes) {
    transposeSquares<Texel, false>(from, to, size, ahead);
  } else {
    size_t x = 0;
    for (; size.height == Texel::kPerLine && x + Texel::kPerLine <= size.width; x += Texel::kPerLine) {
      if constexpr (Texel::kMovesInVectors) {
        transposePadded<Texel>(from.at(x, 0), from.xStep, to.at(x, 0), to.yStep);
      } else {
        transposeTexels<Texel>(from.at(x, 0), from.xStep, to.at(x, 0), to.yStep);
      }
      unrolled<Texel::kPerLine>([&](size_t) { ahead.step(); });
    }
    copyEachTexel<Texel>(from.from(x, 0), to.from(x, 0), {size.width - x, size.height});
  }
}

// How the rows of a sweep reach memory.
enum class Stores : uint8_t {
  Cached,
  Streamed,
  // The rows' cache lines start at different columns. Each row streams the lines that start within the sweep.
  Staggered,
};

// One sweep of at most a square's height, by way of a copy in the cache. `rest` reaches to the end of the rows.
template <typename Texel>
void transposeStaged(const StridedView from, const StridedView to, const Size rest, Stores stores, bool firstSweep,
                     Prefetcher& ahead) {
  constexpr size_t kOverlapBytes = alignUp(kLineBytes, Texel::kPerLine * Texel::kBytes);
  alignas(kLineBytes) std::byte rows[Texel::kPerLine][Texel::kSweepBytes + 3 * kLineBytes];
  const bool staggered = stores == Stores::Staggered;
  const size_t bytes = std::min(rest.width * Texel::kBytes, Texel::kSweepBytes + (staggered ? kOverlapBytes : 0));
  transposeIntoCache<Texel>(from, {rows[0], Texel::kBytes, sizeof rows[0]}, {bytes / Texel::kBytes, rest.height},
                            ahead);
  for (size_t y = 0; y < rest.height; ++y) {
    const size_t head = staggered ? bytesToNextLine(to.at(0, y)) : 0;
    const size_t start = firstSweep ? 0 : std::min(head, bytes);
    const size_t end = std::min(head + Texel::kSweepBytes, bytes);
    copyRow(rows[y] + start, to.at(0, y) + start, end - start, stores != Stores::Cached);
  }
}

// Cached stores wait for their lines, so the destination is prefetched, and not the source.
template <typename Texel>
void transposeCached(const StridedView from, const StridedView to, const Size size) {
  constexpr size_t kSweepWidth = Texel::kSweepBytes / Texel::kBytes;
  Prefetcher none;
  for (size_t left = 0; left < size.width; left += kSweepWidth) {
    for (size_t y = 0; y < size.height; y += Texel::kPerLine) {
      const Size squares{std::min(kSweepWidth, size.width - left), std::min(Texel::kPerLine, size.height - y)};
      transposeSquares<Texel, false>(from.from(left, y), to.from(left, y), squares, none);
    }
  }
}

template <typename Texel>
void transposeInSweeps(const StridedView from, const StridedView to, const Size size, bool stream) {
  constexpr size_t kSweepWidth = Texel::kSweepBytes / Texel::kBytes;
  const Stores stores = !stream ? Stores::Cached : to.rowsStartOnLines() ? Stores::Streamed : Stores::Staggered;
  // At such a pitch, some CPUs stream short runs much more slowly than long ones.
  const bool wantsLongRuns =
      stream && kVectorsPerLine > 1 && Texel::kSweepBytes > 2 * kLineBytes && to.yStep % 256 == 0;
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
      if constexpr (Texel::kFitsLanes) {
        if (stores != Stores::Staggered && !wantsLongRuns) {
          transposeSquares<Texel, true>(from.from(left, y), to.from(left, y), {right - left, rows}, nextSweep);
          continue;
        }
      }
      transposeStaged<Texel>(from.from(left, y), to.from(left, y), {size.width - left, rows}, stores, left == 0,
                             nextSweep);
    }
  }
}

// Picks the fastest way for the CPU level, the texel and the size.
template <typename Texel>
void transpose(const StridedView from, const StridedView to, const Size size, bool stream) {
  size_t done = 0;
  if constexpr (kVectorsPerLine > 1 && Texel::kFitsLanes) {
    if constexpr (Texel::kBytes <= 4) {
      if (!stream && CachedTranspose<Texel>::suits(size)) return CachedTranspose<Texel>::run(from, to, size);
    }
    while (stream && to.rowsStartOnLines() && StreamedTranspose<Texel>::suits(size) &&
           size.width - done >= Texel::kPerLine) {
      const TileSpan column = TileSpan::at<Texel>(done, StreamedTranspose<Texel>::kWidth, size.width);
      StreamedTranspose<Texel>::run(from.from(done, 0), to.from(done, 0), {column.length, size.height});
      done = column.end();
    }
  }
  if constexpr (Texel::kFitsLanes) {
    if (!stream) return transposeCached<Texel>(from, to, size);
  }
  const size_t band = Texel::kFitsLanes ? columnTile(Texel::kBytes).height : size.height;
  for (size_t y = 0; y < size.height && done < size.width; y += band) {
    const Size rest{size.width - done, std::min(band, size.height - y)};
    transposeInSweeps<Texel>(from.from(done, y), to.from(done, y), rest, stream);
  }
}

}  // namespace swivel::transfer

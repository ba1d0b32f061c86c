// 90-degree rotations whose destination stays in the cache, by way of a tile that fits the first level.
#pragma once

#include "transfer/word_tile.isa.hpp"

namespace swivel::transfer {

template <typename Texel>
class CachedTranspose {
 public:
  static bool suits(Size size) { return std::min(size.width, size.height) >= Texel::kPerLine; }

  static void run(const StridedView from, const StridedView to, const Size size) {
    const auto columnsAt = [&](size_t x) { return TileSpan::at<Texel>(x, kWidth, size.width); };
    const auto rowsAt = [&](size_t y) { return TileSpan::at<Texel>(y, kHeight, size.height); };
    Tile tile;
    for (TileSpan x = columnsAt(0), y = rowsAt(0);;) {
      const bool endsBand = x.end() == size.width;
      const bool isLast = endsBand && y.end() == size.height;
      const TileSpan nextX = isLast ? x : columnsAt(endsBand ? 0 : x.end());
      const TileSpan nextY = endsBand && !isLast ? rowsAt(y.end()) : y;
      fill(tile, {from.at(x.start, y.start), from.at(nextX.start, nextY.start), from.xStep, x.length}, y.length);
      drain(tile, {to.at(x.start, y.start), to.at(nextX.start, nextY.start), to.yStep, y.length}, x.length);
      if (isLast) return;
      x = nextX;
      y = nextY;
    }
  }

 private:
  static constexpr size_t kWidth = Texel::kBytes == 2 ? 128 : 64;
  static constexpr size_t kHeight = 2 * Texel::kPerLine;
  static constexpr size_t kRowsAhead = 16;

  using Tile = WordTile<Texel, kWidth, kHeight>;
  static constexpr size_t kRowsAtOnce = Tile::kRowsOut;
  using Rows = TileRows<kRowsAtOnce, kRowsAhead>;

  [[gnu::flatten]] static void fill(Tile& tile, Rows source, size_t length) {
    for (; source.remain(); source.advance()) {
#pragma GCC unroll 4
      for (size_t offset = 0; offset < kHeight * Texel::kBytes; offset += kLineBytes) {
        if (offset != 0 && offset >= length * Texel::kBytes) break;
#pragma GCC unroll 4
        for (size_t row = 0; row < kRowsAtOnce; row += Tile::kRowsIn)
          tile.put(source.index() + row, offset, source.at(row), source.pitch());
        unrolled<kRowsAtOnce>([&](size_t row) { prefetchNear(source.aheadOf(row) + offset); });
      }
    }
  }

  [[gnu::flatten]] static void drain(const Tile& tile, Rows destination, size_t length) {
    for (; destination.remain(); destination.advance()) {
#pragma GCC unroll 4
      for (size_t offset = 0; offset < kWidth * Texel::kBytes; offset += kLineBytes) {
        if (offset != 0 && offset >= length * Texel::kBytes) break;
        const auto lines = tile.take(destination.index(), offset);
        unrolled<kRowsAtOnce>([&](size_t row) { storeLine<false>(destination.at(row) + offset, lines[row]); });
        unrolled<kRowsAtOnce>([&](size_t row) { prefetchForWriting(destination.aheadOf(row) + offset); });
      }
    }
  }
};

}  // namespace swivel::transfer

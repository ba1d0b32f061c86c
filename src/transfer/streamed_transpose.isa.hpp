// 90-degree rotations from memory to memory, for CPUs whose vectors are shorter than a line.
//
// Memory is fastest when reads and writes alternate, each in runs of neighbouring lines, and the reads stay in the same
// rows. So tiles follow the source's rows, and one is filled while the one before it is streamed out, row by row.
#pragma once

#include "transfer/word_tile.isa.hpp"

namespace swivel::transfer {

template <typename Texel>
class StreamedTranspose {
 public:
  static constexpr size_t kWidth = columnTile(Texel::kBytes).width;

  // A source of less, such as a blit's tile, is in the cache already.
  static bool suits(Size size) { return size.height > kHeight && size.count() * Texel::kBytes > size_t{96} << 10; }

  // One column of tiles. The destination's rows are whole cache lines.
  [[gnu::flatten]] static void run(const StridedView from, const StridedView to, const Size size) {
    std::array<Tile, 2> tiles;
    TileSpan ready;
    for (size_t count = 0;; ++count) {
      const bool isLast = ready.end() == size.height;
      const TileSpan next = isLast ? TileSpan{} : TileSpan::at<Texel>(ready.end(), kHeight, size.height);
      Rows source(from.at(0, next.start), from.at(0, next.end()), from.xStep, isLast ? 0 : size.width);
      Tile& filling = tiles[count % 2];
      for (size_t y = 0; y < ready.length; y += Tile::kRowsOut) {
        alignas(kLineBytes) std::byte rows[Tile::kRowsOut][kWidth * Texel::kBytes];
        for (size_t offset = 0; offset < size.width * Texel::kBytes; offset += kLineBytes) {
          const auto lines = tiles[1 - count % 2].take(y, offset);
          unrolled<Tile::kRowsOut>([&](size_t row) { storeLine<false>(rows[row] + offset, lines[row]); });
        }
        for (size_t row = 0; row < Tile::kRowsOut; ++row) {
          std::byte* const destination = to.at(0, ready.start + y + row);
          for (size_t offset = 0; offset < size.width * Texel::kBytes; offset += kLineBytes)
            storeLine<true>(destination + offset, loadLine(rows[row] + offset));
          // The source's rows keep pace with the destination's.
          while (source.remain() && source.index() * kHeight < (y + row + 1) * size.width) fill(filling, source, next);
        }
      }
      if (isLast) return;
      while (source.remain()) fill(filling, source, next);
      ready = next;
    }
  }

 private:
  static constexpr size_t kHeight = columnTile(Texel::kBytes).height;
  static constexpr size_t kBytesAhead = 4096;

  using Tile = WordTile<Texel, kWidth, kHeight>;
  using Rows = TileRows<Tile::kRowsIn, kBytesAhead / (kHeight * Texel::kBytes)>;

  static void fill(Tile& tile, Rows& source, TileSpan span) {
    for (size_t offset = 0; offset < span.length * Texel::kBytes; offset += kLineBytes) {
      tile.put(source.index(), offset, source.at(0), source.pitch());
      unrolled<Tile::kRowsIn>([&](size_t row) { prefetch(source.aheadOf(row) + offset); });
    }
    source.advance();
  }
};

}  // namespace swivel::transfer

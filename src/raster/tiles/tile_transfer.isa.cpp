#include "raster/tiles/tile_transfer.hpp"

#include <algorithm>
#include <cassert>
#include <utility>
#include <xsimd/xsimd.hpp>

#include "raster/lanes.isa.hpp"

namespace swivel::raster {
namespace {

using ByteLanes = uint8_t __attribute__((vector_size(16)));
using ShortLanes = uint16_t __attribute__((vector_size(32)));
// For texels of less than a word.
template <size_t kBytes>
using NarrowLanes = std::conditional_t<kBytes == 1, ByteLanes, ShortLanes>;

enum class Direction : uint8_t { Load, Store };

// The position of a lane's texel in the rotated block, in reading order.
constexpr int texelOfLane(int quarterTurns, int lane) {
  int x = 2 * laneColumn(lane) - 3;
  int y = 2 * laneRow(lane) - 3;
  Rotation::quarterTurns(quarterTurns).rotate(x, y);
  return (y + 3) / 2 * kBlockSize + (x + 3) / 2;
}

constexpr int laneOfTexel(int quarterTurns, int texel) {
  int lane = 0;
  while (texelOfLane(quarterTurns, lane) != texel) ++lane;
  return lane;
}

template <Direction kDirection, int kQuarterTurns, int... kIndices>
IntLanes reorder(IntLanes lanes, std::integer_sequence<int, kIndices...>) {
  return __builtin_shufflevector(
      lanes, lanes,
      (kDirection == Direction::Load ? texelOfLane(kQuarterTurns, kIndices) : laneOfTexel(kQuarterTurns, kIndices))...);
}

// A block's texels in reading order, as one vector for each word.
template <size_t kBytes>
using Words = std::array<IntLanes, (kBytes + 3) / 4>;

template <size_t kBytes>
[[gnu::always_inline]] inline Words<kBytes> readRows(const std::byte* image, size_t rowPitch) {
  if constexpr (kBytes == 16) {
    return loadFields([&](int texel) { return image + texel / 4 * rowPitch + texel % 4 * kBytes; });
  } else if constexpr (kBytes >= 4) {
    const auto rows = [&](size_t offset) {
      const auto row = [&](size_t index) { return loadLanes<FourInts>(image + index * rowPitch + offset); };
      return join(row(0), row(1), row(2), row(3));
    };
    if constexpr (kBytes == 4) {
      return {rows(0)};
    } else {
      const IntLanes left = rows(0), right = rows(16);
      return {__builtin_shufflevector(left, right, 0, 2, 16, 18, 4, 6, 20, 22, 8, 10, 24, 26, 12, 14, 28, 30),
              __builtin_shufflevector(left, right, 1, 3, 17, 19, 5, 7, 21, 23, 9, 11, 25, 27, 13, 15, 29, 31)};
    }
  } else {
    std::array<std::byte, kBlockLanes * kBytes> packed;
    for (size_t row = 0; row < 4; ++row) std::memcpy(&packed[row * 4 * kBytes], image + row * rowPitch, 4 * kBytes);
    return {__builtin_convertvector(loadLanes<NarrowLanes<kBytes>>(&packed), IntLanes)};
  }
}

template <size_t kBytes>
[[gnu::always_inline]] inline void writeRows(std::byte* image, size_t rowPitch, const Words<kBytes>& words) {
  const auto write = [&](size_t offset, auto lanes) {
    constexpr size_t kRowBytes = sizeof lanes / 4;
    const auto* bytes = reinterpret_cast<const std::byte*>(&lanes);
#pragma GCC unroll 4
    for (size_t row = 0; row < 4; ++row)
      std::memcpy(image + row * rowPitch + offset, bytes + row * kRowBytes, kRowBytes);
  };
  if constexpr (kBytes == 16) {
    storeFields([&](int texel) { return image + texel / 4 * rowPitch + texel % 4 * kBytes; }, words);
  } else if constexpr (kBytes == 8) {
    write(0, __builtin_shufflevector(words[0], words[1], 0, 16, 1, 17, 4, 20, 5, 21, 8, 24, 9, 25, 12, 28, 13, 29));
    write(16, __builtin_shufflevector(words[0], words[1], 2, 18, 3, 19, 6, 22, 7, 23, 10, 26, 11, 27, 14, 30, 15, 31));
  } else if constexpr (kBytes == 4) {
    write(0, words[0]);
  } else {
    write(0, __builtin_convertvector(words[0], NarrowLanes<kBytes>));
  }
}

// Addresses on both sides, by tile pixel.
class Addressing {
 public:
  explicit Addressing(const TileTransfer& transfer)
      : transfer_(transfer), stepX_(stepAlong(1, 0)), stepY_(stepAlong(0, 1)) {}

  std::byte* block(int32_t x, int32_t y) const {
    return transfer_.tile + size_t(y / kBlockSize * kBlocksAcross + x / kBlockSize) * transfer_.blockBytes;
  }
  std::byte* texel(int32_t x, int32_t y) const {
    return transfer_.image + ((x - transfer_.rect.left) * stepX_ + (y - transfer_.rect.top) * stepY_);
  }
  // The lowest address of the block whose corner is (x, y).
  std::byte* blockTexels(int32_t x, int32_t y) const {
    return texel(x + (stepX_ < 0 ? 3 : 0), y + (stepY_ < 0 ? 3 : 0));
  }

 private:
  ptrdiff_t stepAlong(ptrdiff_t x, ptrdiff_t y) const {
    transfer_.rotation.rotate(x, y);
    return x * transfer_.texelBytes + y * ptrdiff_t(transfer_.rowPitch);
  }

  TileTransfer transfer_;
  ptrdiff_t stepX_;
  ptrdiff_t stepY_;
};

// `rect` is made of whole blocks. They are visited along the image's rows.
template <Direction kDirection, size_t kBytes, int kQuarterTurns>
void moveBlocks(const TileTransfer& transfer, TileRect rect) {
  constexpr bool kSwapped = Rotation::quarterTurns(kQuarterTurns).swapsAxes();
  constexpr auto kAll = std::make_integer_sequence<int, kBlockLanes>();
  const Addressing addressing(transfer);
  assert((rect.left | rect.top | rect.right | rect.bottom) % kBlockSize == 0);
  const size_t rowPitch = transfer.rowPitch;
  for (int32_t across = 0; across < (kSwapped ? rect.width() : rect.height()); across += kBlockSize) {
    for (int32_t along = 0; along < (kSwapped ? rect.height() : rect.width()); along += kBlockSize) {
      const int32_t x = rect.left + (kSwapped ? across : along);
      const int32_t y = rect.top + (kSwapped ? along : across);
      std::byte* const block = addressing.block(x, y);
      Words<kBytes> words = kDirection == Direction::Load ? readRows<kBytes>(addressing.blockTexels(x, y), rowPitch)
                                                          : loadLanes<Words<kBytes>>(block);
      for (IntLanes& word : words) word = reorder<kDirection, kQuarterTurns>(word, kAll);
      if constexpr (kDirection == Direction::Load) {
        storeLanes(block, words);
      } else {
        writeRows<kBytes>(addressing.blockTexels(x, y), rowPitch, words);
      }
    }
  }
}

template <Direction kDirection>
void moveTexels(const TileTransfer& transfer, TileRect rect) {
  const Addressing addressing(transfer);
  for (int32_t y = rect.top; y < rect.bottom; ++y) {
    for (int32_t x = rect.left; x < rect.right; ++x) {
      std::byte* word = addressing.block(x, y) + size_t(laneAt(x, y)) * 4;
      std::byte* const texel = addressing.texel(x, y);
      for (uint32_t offset = 0; offset < transfer.texelBytes; offset += 4, word += kVectorBytes) {
        const uint32_t bytes = std::min(4U, transfer.texelBytes - offset);
        if constexpr (kDirection == Direction::Load) {
          std::memset(word, 0, 4);
          std::memcpy(word, texel + offset, bytes);
        } else {
          std::memcpy(texel + offset, word, bytes);
        }
      }
    }
  }
}

template <Direction kDirection, size_t kBytes>
constexpr std::array kBlockMovers = {&moveBlocks<kDirection, kBytes, 0>, &moveBlocks<kDirection, kBytes, 1>,
                                     &moveBlocks<kDirection, kBytes, 2>, &moveBlocks<kDirection, kBytes, 3>};

template <Direction kDirection>
void move(const TileTransfer& transfer) {
  static constexpr std::array kBySize = {kBlockMovers<kDirection, 1>, kBlockMovers<kDirection, 2>,
                                         kBlockMovers<kDirection, 4>, kBlockMovers<kDirection, 8>,
                                         kBlockMovers<kDirection, 16>};
  const TileRect all = transfer.rect;
  const TileRect blocks = {alignUp(all.left, kBlockSize), alignUp(all.top, kBlockSize), all.right & -kBlockSize,
                           all.bottom & -kBlockSize};
  if (blocks.empty() || (transfer.texelBytes & (transfer.texelBytes - 1)) != 0)
    return moveTexels<kDirection>(transfer, all);
  kBySize[__builtin_ctz(transfer.texelBytes)][transfer.rotation.turns()](transfer, blocks);
  if (blocks == all) return;
  moveTexels<kDirection>(transfer, {all.left, all.top, all.right, blocks.top});
  moveTexels<kDirection>(transfer, {all.left, blocks.top, blocks.left, blocks.bottom});
  moveTexels<kDirection>(transfer, {blocks.right, blocks.top, all.right, blocks.bottom});
  moveTexels<kDirection>(transfer, {all.left, blocks.bottom, all.right, all.bottom});
}

void stream(const std::byte* packed, const ImageRows& rows) {
  using Vector = xsimd::batch<uint32_t>;
  std::byte* row = rows.first;
  for (size_t index = 0; index < rows.count; ++index, row += rows.pitch) {
    for (size_t offset = 0; offset < rows.bytesEach; offset += sizeof(Vector), packed += sizeof(Vector)) {
      xsimd::store_as(reinterpret_cast<uint32_t*>(row + offset),
                      Vector::load_aligned(reinterpret_cast<const uint32_t*>(packed)), xsimd::stream_mode());
    }
  }
#if defined(__x86_64__)
  // A release does not order such stores there.
  _mm_sfence();
#endif
}

void fillWhole(std::byte* memory, const TileRegion& region, const uint32_t* texel) {
  const size_t step = region.sampleBytes();
  const size_t end = region.bytes();
  for (uint32_t word = 0; word < region.words; ++word) {
    const IntLanes value = splat(int32_t(texel[word]));
    for (size_t offset = size_t{word} * kVectorBytes; offset < end; offset += step) storeLanes(memory + offset, value);
  }
}

void fill(std::byte* tileMemory, const TileRegion& region, TileRect rect, const uint32_t* texel) {
  std::byte* const memory = tileMemory + region.offset;
  if (rect == TileRect{0, 0, kTileSize, kTileSize}) return fillWhole(memory, region, texel);
  for (int32_t top = rect.top & -kBlockSize; top < rect.bottom; top += kBlockSize) {
    for (int32_t left = rect.left & -kBlockSize; left < rect.right; left += kBlockSize) {
      const IntLanes x = laneColumn(kLaneNumbers) + left;
      const IntLanes y = laneRow(kLaneNumbers) + top;
      const IntLanes within = (x >= rect.left) & (x < rect.right) & (y >= rect.top) & (y < rect.bottom);
      std::byte* at = memory + size_t(top / kBlockSize * kBlocksAcross + left / kBlockSize) * region.blockBytes();
      for (uint32_t sample = 0; sample < region.samples; ++sample) {
        for (uint32_t word = 0; word < region.words; ++word, at += kVectorBytes) {
          storeLanes(at, within ? splat(int32_t(texel[word])) : loadLanes<IntLanes>(at));
        }
      }
    }
  }
}

}  // namespace

template <>
TileTransferKernels TileTransferKernels::build(CompiledLevel) {
  return {&move<Direction::Load>, &move<Direction::Store>, &raster::stream, &raster::fill};
}

}  // namespace swivel::raster

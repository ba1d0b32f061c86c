// BC1 to BC5. The specification defines their palettes in real numbers, which are rounded here to nearest.
#include <algorithm>
#include <array>
#include <bit>

#include "image/block_decoders.hpp"

namespace swivel::image {
namespace {

// The point `step / steps` of the way from a to b, taken from a scale that ends at `fromOne` to one that ends at
// `toOne`.
constexpr int between(int a, int b, int step, int steps, int fromOne, int toOne) {
  const int scaled = (a * (steps - step) + b * step) * toOne;
  const int divisor = steps * fromOne;
  return (scaled + (scaled < 0 ? -divisor : divisor) / 2) / divisor;
}

// By the sum of `steps` channels of `bits` bits: their mean, as a byte.
template <int bits, int steps>
constexpr auto kMeans = [] {
  constexpr int kOne = (1 << bits) - 1;
  std::array<uint8_t, steps * kOne + 1> means{};
  for (int sum = 0; sum <= steps * kOne; ++sum) means[sum] = uint8_t(between(0, sum, 1, steps, kOne, 255));
  return means;
}();

// As RGBA8.
template <int step, int steps>
uint32_t colorBetween(int first, int second) {
  const auto sum = [&](int lowestBit, int bits) {
    return field(first, lowestBit, bits) * (steps - step) + field(second, lowestBit, bits) * step;
  };
  return kMeans<5, steps>[sum(11, 5)] | kMeans<6, steps>[sum(5, 6)] << 8 | kMeans<5, steps>[sum(0, 5)] << 16 |
         255U << 24;
}

Block<Rgba8> decodeColors(uint64_t word, bool mayHaveBlack, uint8_t alphaOfBlack) {
  using Row = uint32_t __attribute__((vector_size(16)));
  const int first = field(word, 0, 16);
  const int second = field(word, 16, 16);
  const bool hasBlack = mayHaveBlack && first <= second;
  const std::array palette{colorBetween<0, 1>(first, second), colorBetween<1, 1>(first, second),
                           hasBlack ? colorBetween<1, 2>(first, second) : colorBetween<1, 3>(first, second),
                           hasBlack ? uint32_t{alphaOfBlack} << 24 : colorBetween<2, 3>(first, second)};
  // Each bit of an index is a mask, so a whole row is picked at once.
  constexpr Row kLowBits{1, 4, 16, 64};
  std::array<Row, kBlockSide> rows;
  Row indices = Row{} + uint32_t(word >> 32);
  for (Row& row : rows) {
    const auto isOdd = Row((indices & kLowBits) == kLowBits);
    const auto isHigh = Row((indices >> 1 & kLowBits) == kLowBits);
    const Row low = palette[0] ^ (isOdd & (palette[0] ^ palette[1]));
    const Row high = palette[2] ^ (isOdd & (palette[2] ^ palette[3]));
    row = low ^ (isHigh & (low ^ high));
    indices >>= 8;
  }
  return std::bit_cast<Block<Rgba8>>(rows);
}

template <bool isSigned, int toOne>
Block<uint16_t> decodeChannel(uint64_t word) {
  constexpr int kOne = isSigned ? 127 : 255;
  const auto endpoint = [&](int lowestBit) {
    return isSigned ? signExtended(field(word, lowestBit, 8), 8) : field(word, lowestBit, 8);
  };
  const auto value = [&](int step, int steps) {
    return uint16_t(between(std::max(endpoint(0), -kOne), std::max(endpoint(8), -kOne), step, steps, kOne, toOne));
  };
  std::array<uint16_t, 8> palette{value(0, 1), value(1, 1), 0, 0, 0, 0, uint16_t(isSigned ? -toOne : 0), toOne};
  if (endpoint(0) > endpoint(8)) {
    for (int step = 1; step < 7; ++step) palette[step + 1] = value(step, 7);
  } else {
    for (int step = 1; step < 5; ++step) palette[step + 1] = value(step, 5);
  }
  Block<uint16_t> values;
  for (int i = 0; i < kBlockTexels; ++i) values[i] = palette[field(word, 16 + 3 * i, 3)];
  return values;
}

}  // namespace

Block<Rgba8> decodeBc1(const std::byte* block, bool hasAlpha) {
  return decodeColors(littleEndian64(block), true, hasAlpha ? 0 : 255);
}

Block<Rgba8> decodeBc2(const std::byte* block) {
  Block<Rgba8> texels = decodeColors(littleEndian64(block + 8), false, 0);
  const uint64_t alphas = littleEndian64(block);
  for (int i = 0; i < kBlockTexels; ++i) texels[i][3] = uint8_t(widenedToByte(field(alphas, 4 * i, 4), 4));
  return texels;
}

Block<Rgba8> decodeBc3(const std::byte* block) {
  Block<Rgba8> texels = decodeColors(littleEndian64(block + 8), false, 0);
  const Block<uint16_t> alphas = decodeChannel<false, 255>(littleEndian64(block));
  for (int i = 0; i < kBlockTexels; ++i) texels[i][3] = uint8_t(alphas[i]);
  return texels;
}

Block<uint16_t> decodeBc4(const std::byte* block, bool isSigned) {
  const uint64_t word = littleEndian64(block);
  return isSigned ? decodeChannel<true, 32767>(word) : decodeChannel<false, 65535>(word);
}

}  // namespace swivel::image

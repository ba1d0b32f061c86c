// BC1 to BC5. The specification defines their palettes in real numbers, which are rounded here to nearest.
#include <algorithm>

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

Block<Rgba8> decodeColors(uint64_t word, bool mayHaveBlack, uint8_t alphaOfBlack) {
  const int first = field(word, 0, 16);
  const int second = field(word, 16, 16);
  const auto color = [&](int step, int steps) {
    const auto channel = [&](int lowestBit, int bits) {
      const int one = (1 << bits) - 1;
      return uint8_t(between(field(first, lowestBit, bits), field(second, lowestBit, bits), step, steps, one, 255));
    };
    return Rgba8{channel(11, 5), channel(5, 6), channel(0, 5), 255};
  };
  const bool hasBlack = mayHaveBlack && first <= second;
  const std::array palette{color(0, 1), color(1, 1), hasBlack ? color(1, 2) : color(1, 3),
                           hasBlack ? Rgba8{0, 0, 0, alphaOfBlack} : color(2, 3)};
  Block<Rgba8> texels;
  for (int i = 0; i < kBlockTexels; ++i) texels[i] = palette[field(word, 32 + 2 * i, 2)];
  return texels;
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

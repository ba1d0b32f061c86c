// Known answers, from "Weight Application" in the Khronos Data Format Specification. They must hold with any
// libastcenc.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "image/astc.hpp"
#include "image/block_decoders.hpp"

namespace swivel::image {
namespace {

using Bits = __uint128_t;
using Endpoint = std::array<int, 4>;

struct Decoded {
  Block<Rgba8> srgb;
  Block<RgbaHalf> linear;
};

Decoded decode4x4(Bits block) {
  const auto read = [&](auto& texels, VkFormat format) {
    decodeAstc(formatInfo(format), reinterpret_cast<const std::byte*>(&block), reinterpret_cast<std::byte*>(&texels));
  };
  Decoded result;
  read(result.srgb, VK_FORMAT_ASTC_4x4_SRGB_BLOCK);
  read(result.linear, VK_FORMAT_ASTC_4x4_UNORM_BLOCK);
  return result;
}

// Weights fill a block from its top bit down.
Bits weightBits(int index, int bits, int value) {
  Bits result = 0;
  for (int bit = 0; bit < bits; ++bit) result |= Bits(value >> bit & 1) << (127 - index * bits - bit);
  return result;
}

// One partition in endpoint mode 12, with 8-bit endpoints. The second must be at least as bright as the first.
Bits directRgba(int blockMode, Endpoint first, Endpoint second) {
  Bits block = blockMode | 12 << 13;
  for (int channel = 0; channel < 4; ++channel)
    block |= Bits(first[channel] | second[channel] << 8) << (17 + 16 * channel);
  return block;
}

// A grid of 4x2 weights of 5 bits, so that each row of it is the top or the bottom row of texels.
constexpr int kFiveBitWeights = 0b0'1'00'00'1'00'11;
// The same grid with two planes of 2 bits.
constexpr int kDualPlane = 0b1'0'00'00'0'00'10;

int interpolated(int first, int second, int weight) { return (first * (64 - weight) + second * weight + 32) / 64; }

uint8_t srgbOf(int first, int second, int weight) {
  return uint8_t(interpolated(first << 8 | 0x80, second << 8 | 0x80, weight) >> 8);
}

// Rounded towards zero.
uint16_t halfOf(int color) {
  if (color == 65535) return 0x3c00;
  const double value = color / 65536.0;
  const int exponent = color < 4 ? -14 : std::ilogb(value);
  return uint16_t((exponent + 14) * 1024 + int(std::ldexp(value, 10 - exponent)));
}

TEST(Astc, WorkedExample) {
  // Stored weight 13 is 26 in 64. In sRGB, alpha is (0xc880 x 38 + 0xc980 x 26 + 32) / 64 = 0xc8e8. Versions 4.7 to 5.0
  // of the library expand it as a linear endpoint, and get 0xc930.
  const Decoded block =
      decode4x4(directRgba(kFiveBitWeights, {0, 10, 3, 200}, {255, 146, 4, 201}) | weightBits(0, 5, 13));
  EXPECT_EQ(block.srgb[0], (Rgba8{0x68, 0x41, 0x03, 0xc8}));
  EXPECT_EQ(block.linear[0], (RgbaHalf{0x3680, 0x3418, 0x22d6, 0x3a49}));
}

TEST(Astc, EveryWeightBetweenRandomEndpoints) {
  std::mt19937 random(1);
  for (int round = 0; round < 4096; ++round) {
    Endpoint ends[2];
    // Small values reach the subnormal halves.
    for (Endpoint& end : ends) std::ranges::generate(end, [&] { return int(random() % (round % 8 == 0 ? 2 : 256)); });
    if (ends[0][0] + ends[0][1] + ends[0][2] > ends[1][0] + ends[1][1] + ends[1][2]) std::swap(ends[0], ends[1]);
    const int stored = int(random() % 32);
    const int sixBits = stored << 1 | stored >> 4;
    const int weight = sixBits + (sixBits > 32);
    const Decoded block = decode4x4(directRgba(kFiveBitWeights, ends[0], ends[1]) | weightBits(7, 5, stored));
    for (int channel = 0; channel < 4; ++channel) {
      const int first = ends[0][channel];
      const int second = ends[1][channel];
      ASSERT_EQ(block.srgb[15][channel], srgbOf(first, second, weight)) << round;
      ASSERT_EQ(block.linear[15][channel], halfOf(interpolated(first * 257, second * 257, weight))) << round;
    }
  }
}

TEST(Astc, OneChannelTakesTheSecondPlane) {
  for (int channel = 0; channel < 4; ++channel) {
    const Bits selector = Bits(channel) << (128 - 32 - 2);
    const Bits weights = weightBits(0, 2, 1) | weightBits(1, 2, 2);
    Rgba8 expected{84, 84, 84, 84};
    expected[channel] = 171;
    EXPECT_EQ(decode4x4(directRgba(kDualPlane, {}, {255, 255, 255, 255}) | selector | weights).srgb[0], expected);
  }
}

TEST(Astc, EveryConstantIsCutTowardsZero) {
  for (int color = 0; color < 65536; color += 4) {
    Bits block = 0xfffffffffffffdfc;
    for (int channel = 0; channel < 4; ++channel) block |= Bits(color + channel) << (64 + 16 * channel);
    const Decoded decoded = decode4x4(block);
    for (int channel = 0; channel < 4; ++channel) {
      ASSERT_EQ(decoded.srgb[5][channel], color >> 8);
      ASSERT_EQ(decoded.linear[5][channel], halfOf(color + channel));
    }
  }
}

TEST(Astc, HdrBlocksAreFullySaturatedMagenta) {
  std::vector<Bits> blocks{0xfffffffffffffffc};
  for (const int endpointMode : {2, 3, 7, 11, 14, 15}) blocks.push_back(kFiveBitWeights | endpointMode << 13);
  for (const Bits block : blocks) {
    EXPECT_EQ(decode4x4(block).srgb[9], (Rgba8{255, 0, 255, 255}));
    EXPECT_EQ(decode4x4(block).linear[9], (RgbaHalf{0x3c00, 0, 0x3c00, 0x3c00}));
  }
}

}  // namespace
}  // namespace swivel::image

#include <gtest/gtest.h>

#include <cmath>
#include <cstring>

#include "tests/unit/texture/harness.hpp"
#include "texture/pack.hpp"

namespace swivel::texture {
namespace {

using image::FormatInfo;
using image::Numeric;
using Rows = std::array<Lanes<uint32_t>, 4>;

Texel inputs() {
  return {Kernel::input<ir::UInt>(0), Kernel::input<ir::UInt>(1), Kernel::input<ir::UInt>(2),
          Kernel::input<ir::UInt>(3)};
}
Kernel decoder(const FormatInfo& format) {
  return Kernel([&](const ImageAccess&) { return decodeTexel(format, inputs()); });
}
Kernel encoder(const FormatInfo& format) {
  return Kernel([&](const ImageAccess&) { return encodeTexel(format, inputs()); });
}

model::Color modelOf(const FormatInfo& format, const Rows& words, size_t lane) {
  return model::decode(format, std::array{words[0][lane], words[1][lane], words[2][lane], words[3][lane]}.data());
}

std::vector<FormatInfo> plainFormats() {
  std::vector<FormatInfo> formats;
  for (const FormatInfo& format : image::knownFormats()) {
    if (!format.isCompressed() && format.planeCount == 1 && format.blockWidth == 1 && format.channels[0].bits <= 32)
      formats.push_back(format);
  }
  return formats;
}

// Zeros and ones, then noise.
Rows noise(std::mt19937& random) {
  Rows words;
  for (Lanes<uint32_t>& row : words) {
    for (uint32_t& word : row) word = uint32_t(random());
    row[0] = 0;
    row[1] = ~0U;
  }
  return words;
}

// The model has only one NaN: NansKeepTheirSignAndPayload checks the bits.
bool same(double a, double b) { return a == b || (std::isnan(a) && std::isnan(b)); }

TEST(Codec, DecodesEveryFormatAsTheModelDoesAndEncodesItBack) {
  std::mt19937 random(1);
  for (const FormatInfo& format : plainFormats()) {
    const Kernel decode = decoder(format);
    const Kernel encode = encoder(format);
    const double tolerance = format.numeric == Numeric::Srgb ? 5e-5 : 2e-7;
    for (int round = 0; round < 8; ++round) {
      const Rows words = noise(random);
      const Rows texels = decode.run(&words);
      const Rows again = encode.run(&texels);
      for (size_t lane = 0; lane < ir::kLanes; ++lane) {
        const model::Color expected = modelOf(format, words, lane);
        const model::Color kept = modelOf(format, again, lane);
        for (size_t i = 0; i < 4; ++i) {
          const double value = numberOf(format, texels[i][lane]);
          const bool near = expected[i] != 1 && std::abs(value - expected[i]) <= tolerance * std::abs(expected[i]);
          ASSERT_TRUE(near || same(value, expected[i])) << format.name << ": " << value << " for " << expected[i];
          ASSERT_TRUE(same(kept[i], expected[i])) << format.name << ": " << kept[i] << " for " << expected[i];
        }
      }
    }
  }
}

TEST(Codec, NansKeepTheirSignAndPayload) {
  struct Case {
    VkFormat format;
    uint32_t code, decoded, encodedAgain;
  };
  for (const Case& one :
       {Case{VK_FORMAT_R32_SFLOAT, 0xff812345, 0xff812345, 0xff812345},
        Case{VK_FORMAT_R16_SFLOAT, 0xfe01, 0xffc02000, 0xfe01}, Case{VK_FORMAT_R16_SFLOAT, 0x7d01, 0x7fe02000, 0x7f01},
        Case{VK_FORMAT_B10G11R11_UFLOAT_PACK32, 0x7c1, 0x7fc20000, 0x7ff}}) {
    const FormatInfo& format = image::formatInfo(one.format);
    Rows words{};
    words[0].fill(one.code);
    const Rows texels = decoder(format).run(&words);
    EXPECT_EQ(texels[0][0], one.decoded) << format.name;
    EXPECT_EQ(encoder(format).run(&texels)[0][0], one.encodedAgain) << format.name;
  }
}

TEST(Codec, EveryCodeSurvivesARoundTrip) {
  for (const VkFormat name :
       {VK_FORMAT_R8_SRGB, VK_FORMAT_R8_UNORM, VK_FORMAT_D16_UNORM, VK_FORMAT_X8_D24_UNORM_PACK32}) {
    const FormatInfo& format = image::formatInfo(name);
    const Kernel roundTrip([&](const ImageAccess&) { return encodeTexel(format, decodeTexel(format, inputs())); });
    const uint32_t count = 1U << format.channels[0].bits;
    // For 24 bits, runs on both sides of many multiples of a power of two.
    const uint32_t stride = std::max(count >> 12, ir::kLanes);
    for (uint32_t first = 0; first < count; first += stride) {
      Rows words{};
      for (uint32_t lane = 0; lane < ir::kLanes; ++lane) words[0][lane] = (first + lane - 8) % count;
      ASSERT_EQ(roundTrip.run(&words)[0], words[0]) << format.name;
    }
  }
}

// No code is nearer to the value than the one chosen, but for rounding and the error of the sRGB curve.
TEST(Codec, EncodesToTheNearestCode) {
  std::mt19937 random(2);
  for (const FormatInfo& format : plainFormats()) {
    const auto [offset, bits] = format.channels[0];
    if (format.isInteger() || format.sharedExponent || bits > 16) continue;
    const Kernel encode = encoder(format);
    std::array<Lanes<float>, 4> values{};
    for (int round = 0; round < 8; ++round) {
      for (float& value : values[0])
        value = std::ldexp(std::uniform_real_distribution<float>(-0.3F, 1)(random), int(random() % 24) - 16);
      const Rows words = encode.run(&values);
      for (size_t lane = 0; lane < ir::kLanes; ++lane) {
        const uint32_t mask = (1U << bits) - 1;
        const uint32_t code = words[offset / 32][lane] >> offset % 32 & mask;
        const auto error = [&](uint32_t field) {
          return std::abs(model::decodeChannel(format, 0, field & mask) - values[0][lane]);
        };
        const double step = std::abs(error(code + 1) - error(code - 1));
        // sRGB rounds in its own space, so its midpoints are up to 0.015 of a step from the linear ones.
        const double slack = (format.numeric == image::Numeric::Srgb ? 0.1 : 0.04) * std::min(step, error(code));
        for (const uint32_t other : {code - 1, code + 1}) {
          const bool wrapped = other > mask;
          ASSERT_FALSE(error(other) < error(code) - (wrapped ? 0 : slack))
              << format.name << ": " << values[0][lane] << " became " << code;
        }
      }
    }
  }
}

TEST(Codec, PacksValuesAtTheEdgesOfEachEncoding) {
  const auto pack = [](VkFormat format, float r, float g, float b, float a = 1) {
    return packTexel(format, {.float32 = {r, g, b, a}})[0];
  };
  EXPECT_EQ(pack(VK_FORMAT_B8G8R8A8_UNORM, 2, 0.5F, NAN, -1), 0x00ff8000U);
  EXPECT_EQ(pack(VK_FORMAT_R8G8B8A8_SNORM, -2, 2, NAN, 0), 0x00007f81U);
  EXPECT_EQ(pack(VK_FORMAT_R8G8B8_SRGB, 0.5F, 1, 0), 0x00ffbcU);
  EXPECT_EQ(pack(VK_FORMAT_B10G11R11_UFLOAT_PACK32, 1e9F, INFINITY, -1), 0x7bfU | 0x7c0U << 11);
  EXPECT_EQ(pack(VK_FORMAT_E5B9G9R9_UFLOAT_PACK32, 1e9F, -1, NAN), 0x1ffU | 31U << 27);
  // Just below 1, the mantissa rounds up into the next exponent.
  EXPECT_EQ(pack(VK_FORMAT_E5B9G9R9_UFLOAT_PACK32, 0.9995F, 0.5F, 0), 256U | 128U << 9 | 16U << 27);
  EXPECT_EQ(packTexel(VK_FORMAT_R8G8_SINT, {.int32 = {-300, 300}})[0], 0x7f80U);
  EXPECT_EQ(packTexel(VK_FORMAT_S8_UINT, {.uint32 = {0x1234}})[0], 0x34U);
}

}  // namespace
}  // namespace swivel::texture

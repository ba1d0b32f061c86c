// Expected values are the worked examples of the Khronos Data Format Specification, or follow from its formulae.
// tests/driver/transfer_commands compares random blocks with other drivers.
#include "image/decode.hpp"

#include <gtest/gtest.h>

#include "image/block_decoders.hpp"
#include "tests/unit/image/host_image.hpp"

namespace swivel::image {
namespace {

using test::HostImage;

// Builds a block from its least significant bit up.
class Bits {
 public:
  Bits& add(uint64_t value, int count) {
    word_ |= __uint128_t{value} << used_;
    used_ += count;
    return *this;
  }
  // ETC2 and EAC blocks.
  Bits& bigEndian() {
    word_ = __builtin_bswap64(uint64_t(word_));
    return *this;
  }
  operator const std::byte*() const { return reinterpret_cast<const std::byte*>(&word_); }

 private:
  __uint128_t word_ = 0;
  int used_ = 0;
};

// The first column of an ETC2 block takes paint colours 0 to 3.
Bits etc2Column() { return Bits().add(0b1010, 16).add(0b1100, 16); }
std::array<Rgba8, 4> firstColumn(const Block<Rgba8>& texels) { return {texels[0], texels[4], texels[8], texels[12]}; }
std::array<Rgba8, 4> firstRow(const Block<Rgba8>& texels) { return {texels[0], texels[1], texels[2], texels[3]}; }
using Colors = std::array<Rgba8, 4>;

TEST(Decode, Bc1HasFourColorsOrThreeAndBlack) {
  EXPECT_EQ(firstRow(decodeBc1(Bits().add(0xf800, 16).add(0x001f, 16).add(0b11100100, 8), true)),
            (Colors{{{255, 0, 0, 255}, {0, 0, 255, 255}, {170, 0, 85, 255}, {85, 0, 170, 255}}}));
  const Bits swapped = Bits().add(0x001f, 16).add(0xf800, 16).add(0b11100100, 8);
  EXPECT_EQ(firstRow(decodeBc1(swapped, true)),
            (Colors{{{0, 0, 255, 255}, {255, 0, 0, 255}, {128, 0, 128, 255}, {0, 0, 0, 0}}}));
  EXPECT_EQ(decodeBc1(swapped, false)[3], (Rgba8{0, 0, 0, 255}));
}

TEST(Decode, Bc2AndBc3NeverHaveBlack) {
  const auto withAlpha = [](uint64_t alpha) { return Bits().add(alpha, 64).add(0x001f, 16).add(0xf800, 16).add(3, 2); };
  EXPECT_EQ(decodeBc2(withAlpha(0x5))[0], (Rgba8{170, 0, 85, 0x55}));
  EXPECT_EQ(decodeBc3(withAlpha(2 << 16 | 70))[0], (Rgba8{170, 0, 85, 60}));
}

TEST(Decode, Bc4KeepsSixteenBitsAndTreatsMinus128AsMinusOne) {
  EXPECT_EQ(decodeBc4(Bits().add(1, 8).add(0, 8).add(7, 3), false)[0], 37);  // 65535 / 255 / 7
  const Block<uint16_t> values = decodeBc4(Bits().add(0x80, 8).add(0, 8).add(0, 3).add(2, 3).add(7, 3), true);
  EXPECT_EQ(int16_t(values[0]), -32767);
  EXPECT_EQ(int16_t(values[1]), -26214);
  EXPECT_EQ(int16_t(values[2]), 32767);
}

TEST(Decode, Bc6hSpansTheFiniteHalves) {
  // Mode 3: ten bits for each channel of two endpoints. Texel 0 takes the first and texel 1 the second.
  const Bits block = Bits().add(3, 5).add(0, 30).add(0x3ff, 10).add(0x1ff, 10).add(0x201, 10).add(0, 3).add(15, 4);
  EXPECT_EQ(decodeBc6h(block, false)[0], (RgbaHalf{0, 0, 0, 0x3c00}));
  EXPECT_EQ(decodeBc6h(block, false)[1][0], 0x7bff);
  EXPECT_EQ(decodeBc6h(block, true)[1][1], 0x7bff);
  EXPECT_EQ(decodeBc6h(block, true)[1][2], 0xfbff);
  EXPECT_EQ(decodeBc6h(Bits().add(19, 5).add(~0ULL, 64), false)[5], (RgbaHalf{0, 0, 0, 0x3c00}));
}

TEST(Decode, Bc7InterpolatesAndRotates) {
  // Mode 5 with red and alpha exchanged: red runs from 0 to 255, alpha is 10, and texel 1 has a weight of 21.
  const Bits block = Bits().add(0b100000, 6).add(1, 2).add(0, 7).add(127, 7).add(0, 28).add(0x0a0a, 16).add(0b010, 3);
  EXPECT_EQ(decodeBc7(block)[1], (Rgba8{10, 0, 0, 84}));
  EXPECT_EQ(decodeBc7(Bits().add(0, 8).add(~0ULL, 64))[7], Rgba8{});
}

TEST(Decode, Etc2Individual) {
  const Bits block = etc2Column().add(0b100'000'0'0, 8).add(0x4eb398, 24).bigEndian();
  EXPECT_EQ(firstColumn(decodeEtc2(block, false)),
            (Colors{{{86, 205, 171, 255}, {128, 247, 213, 255}, {50, 169, 135, 255}, {8, 127, 93, 255}}}));
  EXPECT_EQ(decodeEtc2(block, false)[3], (Rgba8{240, 53, 138, 255}));
}

TEST(Decode, Etc2DifferentialAndPunchThrough) {
  const auto block = [](int opaque) {
    return etc2Column().add(0b010'011'0'0 | opaque << 1, 8).add(0b11101'100'11010'101'01000'011, 24).bigEndian();
  };
  EXPECT_EQ(firstColumn(decodeEtc2(block(1), false)),
            (Colors{{{248, 223, 75, 255}, {255, 243, 95, 255}, {230, 205, 57, 255}, {210, 185, 37, 255}}}));
  EXPECT_EQ(decodeEtc2(block(1), false)[3], (Rgba8{219, 202, 103, 255}));
  EXPECT_EQ(firstColumn(decodeEtc2(block(0), true)),
            (Colors{{{239, 214, 66, 255}, {255, 243, 95, 255}, {0, 0, 0, 0}, {210, 185, 37, 255}}}));
}

TEST(Decode, Etc2ModesTAndH) {
  EXPECT_EQ(
      firstColumn(decodeEtc2(etc2Column().add(0b10'1'1, 4).add(0x184cd, 20).add(0b111'11'0'01, 8).bigEndian(), false)),
      (Colors{{{221, 17, 136, 255}, {100, 236, 253, 255}, {68, 204, 221, 255}, {36, 172, 189, 255}}}));
  const Bits modeH = etc2Column().add(0b1'1'0, 3).add(0x4cd, 12).add(0b0'1101'000'000'1'1'1'000, 17).bigEndian();
  EXPECT_EQ(firstColumn(decodeEtc2(modeH, false)),
            (Colors{{{253, 49, 168, 255}, {189, 0, 104, 255}, {100, 236, 253, 255}, {36, 172, 189, 255}}}));
}

TEST(Decode, Etc2Planar) {
  const Bits lower = Bits().add(45, 6).add(112, 7).add(40, 6).add(37, 6).add(5, 7);
  const Bits block = Bits(lower).add(0b0'001100'1'0'000000'1'111'11'0'110'11001'1'0, 32).bigEndian();
  EXPECT_EQ(firstRow(decodeEtc2(block, false)),
            (Colors{{{48, 129, 251, 255}, {87, 99, 226, 255}, {126, 70, 201, 255}, {164, 40, 175, 255}}}));
  EXPECT_EQ(decodeEtc2(block, false)[15], (Rgba8{250, 112, 124, 255}));
}

TEST(Decode, Eac) {
  // Texel (0, 1) has index 3 in table 13.
  const auto block = [](int base, int multiplier) {
    return Bits().add(uint64_t{3} << 42, 48).add(13, 4).add(multiplier, 4).add(base, 8).bigEndian();
  };
  EXPECT_EQ(decodeEtc2WithAlpha(block(103, 2))[4][3], 83);
  EXPECT_EQ(decodeEac(block(103, 2), false)[4], 21386);
  EXPECT_EQ(decodeEac(block(103, 0), false)[4] >> 5, 818);
  EXPECT_EQ(decodeEac(block(60, 0), true)[4], 15054);
}

template <typename Texel>
Texel texelOf(Surface blocks, VkFormat format, uint32_t x, uint32_t y) {
  blocks.format = format;
  Texel texel{};
  decodeTexels(blocks, x, y,
               {.data = reinterpret_cast<std::byte*>(&texel), .width = 1, .height = 1, .blockBytes = sizeof texel});
  return texel;
}

TEST(Decode, AstcConstantAndIllegalBlocks) {
  const HostImage image({.format = VK_FORMAT_ASTC_6x5_UNORM_BLOCK, .extent = {7, 3, 1}});
  const Bits constant = Bits().add(0xfffffffffffffdfc, 64).add(0xffff'0000'8080'4010, 64);
  std::memcpy(image.memory(), constant, 16);
  const Surface blocks = image.surface(VK_IMAGE_ASPECT_COLOR_BIT, 0);
  EXPECT_EQ(texelOf<RgbaHalf>(blocks, blocks.format, 5, 2), (RgbaHalf{0x3401, 0x3804, 0, 0x3c00}));
  EXPECT_EQ(texelOf<RgbaHalf>(blocks, blocks.format, 6, 2), (RgbaHalf{0x3c00, 0, 0x3c00, 0x3c00}));
  EXPECT_EQ(texelOf<Rgba8>(blocks, VK_FORMAT_ASTC_6x5_SRGB_BLOCK, 5, 2), (Rgba8{0x40, 0x80, 0, 255}));
  EXPECT_EQ(texelOf<Rgba8>(blocks, VK_FORMAT_ASTC_6x5_SRGB_BLOCK, 6, 2), (Rgba8{255, 0, 255, 255}));
}

TEST(Decode, TheSameBlockMeansOtherNumbersIfItIsSigned) {
  const HostImage image({.format = VK_FORMAT_BC4_UNORM_BLOCK, .extent = {4, 4, 1}});
  image.memory()[0] = std::byte{0x81};
  const Surface blocks = image.surface(VK_IMAGE_ASPECT_COLOR_BIT, 0);
  EXPECT_EQ(texelOf<uint16_t>(blocks, VK_FORMAT_BC4_UNORM_BLOCK, 0, 0), 0x8181);
  EXPECT_EQ(texelOf<int16_t>(blocks, VK_FORMAT_BC4_SNORM_BLOCK, 0, 0), -32767);
}

TEST(Decode, PiecesAddUpToTheWhole) {
  for (const FormatInfo& info : knownFormats()) {
    if (!info.isCompressed()) continue;
    const VkExtent3D extent{2U * info.blockWidth + 1, 125, 1};
    const HostImage image({.format = info.format, .extent = extent, .layers = 2});
    const HostImage whole({.format = info.decoded, .extent = extent, .layers = 2});
    const HostImage pieces(whole.shape());
    std::mt19937 random(info.format);
    image.randomize(random);
    const Surface blocks = image.surface(VK_IMAGE_ASPECT_COLOR_BIT, 0);
    decodeSurface(blocks, whole.surface(VK_IMAGE_ASPECT_COLOR_BIT, 0));
    const Surface texels = pieces.surface(VK_IMAGE_ASPECT_COLOR_BIT, 0);
    for (uint32_t slice = 0; slice < 2; ++slice) {
      for (uint32_t top = 0; top < extent.height; top += 7) {
        for (uint32_t left = 0; left < extent.width; left += 5) {
          Surface piece = texels;
          piece.data = texels.at(left, top, slice);
          piece.width = std::min(5U, extent.width - left);
          piece.height = std::min(7U, extent.height - top);
          decodeTexels(blocks.sliced(slice, 1), left, top, piece);
        }
      }
    }
    ASSERT_TRUE(pieces.bytes() == whole.bytes()) << info.name;
  }
}

}  // namespace
}  // namespace swivel::image

#include "bench/scenes/block_encoders.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

namespace swivel::bench {
namespace {

// A block as a grid of 4x4 steps from 0 to 3.
struct Ramp {
  Vec3 low{255, 255, 255};
  Vec3 high;
  std::array<uint32_t, 16> steps{};
};

uint32_t blockSideOf(VkFormat format) { return format < VK_FORMAT_ASTC_8x8_UNORM_BLOCK ? 4 : 8; }

Ramp rampOf(const Picture& picture, uint32_t left, uint32_t top, uint32_t side) {
  Ramp ramp;
  auto& [low, high, steps] = ramp;
  std::array<Vec3, 16> texels;
  for (uint32_t index = 0; index < 16; ++index) {
    const uint8_t* bytes = picture.texel(left + index % 4 * (side - 1) / 3, top + index / 4 * (side - 1) / 3);
    const Vec3 texel = texels[index] = {float(bytes[0]), float(bytes[1]), float(bytes[2])};
    low = {std::min(low.x, texel.x), std::min(low.y, texel.y), std::min(low.z, texel.z)};
    high = {std::max(high.x, texel.x), std::max(high.y, texel.y), std::max(high.z, texel.z)};
  }
  const float length = std::max(dot(high - low, high - low), 1.0F);
  for (uint32_t index = 0; index < 16; ++index)
    steps[index] = uint32_t(std::lround(dot(texels[index] - low, high - low) / length * 3));
  return ramp;
}

uint64_t encodeBc1(const Ramp& ramp) {
  const auto pack = [](Vec3 c) { return uint64_t(int(c.x) >> 3 << 11 | int(c.y) >> 2 << 5 | int(c.z) >> 3); };
  uint64_t block = pack(ramp.high) | pack(ramp.low) << 16;
  if (pack(ramp.high) == pack(ramp.low)) return block;
  constexpr uint64_t kCodeOfStep[] = {1, 3, 2, 0};
  for (uint32_t index = 0; index < 16; ++index) block |= kCodeOfStep[ramp.steps[index]] << (32 + 2 * index);
  return block;
}

// One partition with direct RGB endpoints, and a 4x4 grid of 2-bit weights, which fill the block from its top bit down.
__uint128_t encodeAstc(const Ramp& ramp) {
  constexpr uint32_t kBlockMode = 0x42;
  constexpr uint32_t kEndpointMode = 8;
  __uint128_t block = kBlockMode | kEndpointMode << 13;
  uint32_t bit = 17;
  for (const float value : {ramp.low.x, ramp.high.x, ramp.low.y, ramp.high.y, ramp.low.z, ramp.high.z}) {
    block |= __uint128_t{uint8_t(value)} << bit;
    bit += 8;
  }
  for (bit = 0; bit < 32; ++bit) block |= __uint128_t{ramp.steps[bit / 2] >> bit % 2 & 1} << (127 - bit);
  return block;
}

}  // namespace

std::vector<uint64_t> encodeBlocks(const Picture& picture, VkFormat format) {
  const uint32_t side = blockSideOf(format);
  std::vector<uint64_t> words;
  for (uint32_t top = 0; top < picture.height; top += side) {
    for (uint32_t left = 0; left < picture.width; left += side) {
      const Ramp ramp = rampOf(picture, left, top, side);
      if (format < VK_FORMAT_ASTC_4x4_UNORM_BLOCK) {
        words.push_back(encodeBc1(ramp));
      } else {
        const __uint128_t block = encodeAstc(ramp);
        words.insert(words.end(), {uint64_t(block), uint64_t(block >> 64)});
      }
    }
  }
  return words;
}

Image compressedTexture(const Device& device, const Picture& picture, VkFormat format) {
  const Image plain = createTexture(device, picture);
  const uint32_t levels = plain.info().levels - std::countr_zero(blockSideOf(format));
  Image compressed(device, {.format = format, .extent = plain.extent(), .levels = levels});
  for (uint32_t level = 0; level < levels; ++level)
    compressed.upload(bytesOf(encodeBlocks(plain.readBack({.level = level}), format)), {.level = level});
  return compressed;
}

}  // namespace swivel::bench

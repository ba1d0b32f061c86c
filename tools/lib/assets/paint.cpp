#include "tools/lib/assets/paint.hpp"

#include <algorithm>

namespace swivel::assets {
namespace {

float valueNoise(float u, float v, uint32_t cells, uint32_t seed) {
  const float x = (u - std::floor(u)) * float(cells);
  const float y = (v - std::floor(v)) * float(cells);
  const auto corner = [&](uint32_t right, uint32_t down) {
    return random((uint32_t(y) + down) % cells * cells + (uint32_t(x) + right) % cells, seed);
  };
  const auto ease = [](float position) {
    const float t = position - std::floor(position);
    return t * t * (3 - 2 * t);
  };
  return std::lerp(std::lerp(corner(0, 0), corner(1, 0), ease(x)), std::lerp(corner(0, 1), corner(1, 1), ease(x)),
                   ease(y));
}

}  // namespace

float random(uint32_t index, uint32_t seed) {
  uint32_t bits = index * 0x9E3779B1U + seed * 0x7F4A7C15U;
  for (int round = 0; round < 2; ++round) bits = (bits ^ bits >> 15) * 0x2C9277B5U;
  return float(bits >> 8) / float(1 << 24);
}

float noise(float u, float v, uint32_t cells, uint32_t seed) {
  float sum = 0;
  for (uint32_t octave = 0; octave < 4; ++octave) {
    sum += valueNoise(u, v, cells << octave, seed * 4 + octave) * float(8 >> octave);
  }
  return sum / 15;
}

client::Picture paint(uint32_t size, FunctionRef<Vec4(float, float)> color) {
  client::Picture picture{size, size};
  uint8_t* byte = picture.bytes.data();
  for (uint32_t y = 0; y < size; ++y) {
    for (uint32_t x = 0; x < size; ++x) {
      const Vec4 value = color((float(x) + 0.5F) / float(size), (float(y) + 0.5F) / float(size));
      for (const float channel : {value.x, value.y, value.z, value.w}) {
        *byte++ = uint8_t(std::min(std::max(channel, 0.0F) * 256, 255.0F));
      }
    }
  }
  return picture;
}

client::Picture noisePicture(uint32_t size, uint32_t cells, uint32_t seed) {
  return paint(size, [&](float u, float v) {
    return Vec4{noise(u, v, cells, seed * 4), noise(u, v, cells, seed * 4 + 1), noise(u, v, cells, seed * 4 + 2),
                noise(u, v, cells, seed * 4 + 3)};
  });
}

client::Picture brickPicture(uint32_t size, Vec3 color, uint32_t seed) {
  return paint(size, [&](float u, float v) {
    const float y = v * 16;
    const float x = u * 8 + float(uint32_t(y) % 2) / 2;
    const bool mortar = x - std::floor(x) < 0.06F || y - std::floor(y) < 0.12F;
    const float tone = mortar ? 0.55F : 0.8F + 0.2F * random(uint32_t(y) * 8 + uint32_t(x) % 8, seed);
    const Vec3 shade = color * (tone * (0.85F + 0.15F * valueNoise(u, v, 128, seed)));
    return Vec4{shade.x, shade.y, shade.z, 1};
  });
}

}  // namespace swivel::assets

// ETC2 and EAC. A block is a big-endian word, and numbers its texels down the columns.
#include <algorithm>
#include <cstdlib>

#include "image/block_decoders.hpp"

namespace swivel::image {
namespace {

using Rgb = std::array<int, 3>;
using Palette = std::array<Rgba8, 4>;

// The small and the large step of each table.
constexpr int kIntensitySteps[8][2] = {{2, 8}, {5, 17}, {9, 29}, {13, 42}, {18, 60}, {24, 80}, {33, 106}, {47, 183}};
constexpr int kDistances[8] = {3, 6, 11, 16, 23, 32, 41, 64};
// The four upward modifiers of each table. Each downward one is the complement of its partner.
constexpr int kEacModifiers[16][4] = {{2, 5, 8, 14}, {2, 6, 9, 12}, {1, 4, 7, 12}, {1, 3, 5, 12},
                                      {2, 5, 7, 11}, {2, 6, 8, 10}, {3, 6, 7, 10}, {2, 4, 7, 10},
                                      {1, 5, 7, 9},  {1, 4, 7, 9},  {1, 3, 7, 9},  {1, 4, 6, 9},
                                      {2, 3, 6, 9},  {0, 1, 2, 9},  {3, 5, 7, 8},  {2, 4, 6, 8}};

uint64_t bigEndian64(const std::byte* bytes) { return __builtin_bswap64(littleEndian64(bytes)); }
int storedPosition(int texel) { return texel % kBlockSide * kBlockSide + texel / kBlockSide; }

Rgb widened(Rgb color, int bits) {
  return {widenedToByte(color[0], bits), widenedToByte(color[1], bits), widenedToByte(color[2], bits)};
}

Rgba8 paint(Rgb color, int brighter = 0) {
  const auto channel = [&](int c) { return uint8_t(std::clamp(color[c] + brighter, 0, 255)); };
  return {channel(0), channel(1), channel(2), 255};
}

class ColorBlock {
 public:
  ColorBlock(uint64_t word, bool punchThrough)
      : word_(word), differential_(punchThrough || bits(33, 1) != 0), opaque_(!punchThrough || bits(33, 1) != 0) {}

  Block<Rgba8> decode() const {
    if (!differential_) return halves(widened(eachByte(60, 4), 4), widened(eachByte(56, 4), 4));
    const Rgb base = eachByte(59, 5);
    Rgb second = eachByte(56, 3);
    for (int c = 0; c < 3; ++c) second[c] = base[c] + signExtended(second[c], 3);
    // A sum that overflows selects one of the modes that ETC2 adds.
    const auto overflows = [&](int c) { return second[c] < 0 || second[c] > 31; };
    if (overflows(0)) return modeT();
    if (overflows(1)) return modeH();
    if (overflows(2)) return planar();
    return halves(widened(base, 5), widened(second, 5));
  }

 private:
  int bits(int lowest, int count) const { return field(word_, lowest, count); }
  // Red's field, and the same field of the next two bytes.
  Rgb eachByte(int lowest, int count) const {
    return {bits(lowest, count), bits(lowest - 8, count), bits(lowest - 16, count)};
  }

  Block<Rgba8> painted(Palette first, Palette second) const {
    if (!opaque_) first[2] = second[2] = {};
    const bool stacked = bits(32, 1) != 0;
    Block<Rgba8> texels;
    for (int i = 0; i < kBlockTexels; ++i) {
      const int position = storedPosition(i);
      const Palette& palette = (stacked ? i : position) < kBlockTexels / 2 ? first : second;
      texels[i] = palette[bits(16 + position, 1) << 1 | bits(position, 1)];
    }
    return texels;
  }

  Block<Rgba8> halves(Rgb first, Rgb second) const {
    const auto palette = [&](Rgb base, int table) {
      const auto [small, large] = kIntensitySteps[table];
      return Palette{paint(base, opaque_ ? small : 0), paint(base, large), paint(base, -small), paint(base, -large)};
    };
    return painted(palette(first, bits(37, 3)), palette(second, bits(34, 3)));
  }

  Block<Rgba8> modeT() const {
    const Rgb first = widened({bits(59, 2) << 2 | bits(56, 2), bits(52, 4), bits(48, 4)}, 4);
    const Rgb second = widened({bits(44, 4), bits(40, 4), bits(36, 4)}, 4);
    const int distance = kDistances[bits(34, 2) << 1 | bits(32, 1)];
    const Palette palette{paint(first), paint(second, distance), paint(second), paint(second, -distance)};
    return painted(palette, palette);
  }

  Block<Rgba8> modeH() const {
    const Rgb first = widened({bits(59, 4), bits(56, 3) << 1 | bits(52, 1), bits(51, 1) << 3 | bits(47, 3)}, 4);
    const Rgb second = widened({bits(43, 4), bits(39, 4), bits(35, 4)}, 4);
    const int distance = kDistances[bits(34, 1) << 2 | bits(32, 1) << 1 | int(first >= second)];
    const Palette palette{paint(first, distance), paint(first, -distance), paint(second, distance),
                          paint(second, -distance)};
    return painted(palette, palette);
  }

  Block<Rgba8> planar() const {
    const auto color = [](int r, int g, int b) {
      return Rgb{widenedToByte(r, 6), widenedToByte(g, 7), widenedToByte(b, 6)};
    };
    const Rgb origin =
        color(bits(57, 6), bits(56, 1) << 6 | bits(49, 6), bits(48, 1) << 5 | bits(43, 2) << 3 | bits(39, 3));
    const Rgb right = color(bits(34, 5) << 1 | bits(32, 1), bits(25, 7), bits(19, 6));
    const Rgb below = color(bits(13, 6), bits(6, 7), bits(0, 6));
    Block<Rgba8> texels;
    for (int i = 0; i < kBlockTexels; ++i) {
      const auto channel = [&, x = i % kBlockSide, y = i / kBlockSide](int c) {
        return (x * (right[c] - origin[c]) + y * (below[c] - origin[c]) + 4 * origin[c] + 2) >> 2;
      };
      texels[i] = paint({channel(0), channel(1), channel(2)});
    }
    return texels;
  }

  uint64_t word_;
  bool differential_;
  bool opaque_;
};

// valueOf(modifier) gives an entry of the block's palette.
template <typename ValueOf>
Block<uint16_t> decodeModifiers(uint64_t word, ValueOf valueOf) {
  std::array<uint16_t, 8> palette;
  for (int i = 0; i < 4; ++i) {
    const int upward = kEacModifiers[field(word, 48, 4)][i];
    palette[i] = uint16_t(valueOf(~upward));
    palette[i + 4] = uint16_t(valueOf(upward));
  }
  Block<uint16_t> values;
  for (int i = 0; i < kBlockTexels; ++i) values[i] = palette[field(word, 45 - 3 * storedPosition(i), 3)];
  return values;
}

}  // namespace

Block<Rgba8> decodeEtc2(const std::byte* block, bool punchThrough) {
  return ColorBlock(bigEndian64(block), punchThrough).decode();
}

Block<Rgba8> decodeEtc2WithAlpha(const std::byte* block) {
  const uint64_t word = bigEndian64(block);
  const Block<uint16_t> alphas = decodeModifiers(
      word, [&](int modifier) { return std::clamp(field(word, 56, 8) + modifier * field(word, 52, 4), 0, 255); });
  Block<Rgba8> texels = decodeEtc2(block + 8, false);
  for (int i = 0; i < kBlockTexels; ++i) texels[i][3] = uint8_t(alphas[i]);
  return texels;
}

Block<uint16_t> decodeEac(const std::byte* block, bool isSigned) {
  const uint64_t word = bigEndian64(block);
  const int base = field(word, 56, 8);
  const int multiplier = std::max(8 * field(word, 52, 4), 1);
  return decodeModifiers(word, [&](int modifier) {
    if (!isSigned) {
      const int value = std::clamp(8 * base + 4 + modifier * multiplier, 0, 2047);
      return value << 5 | value >> 6;
    }
    const int value = std::clamp(8 * std::max(signExtended(base, 8), -127) + modifier * multiplier, -1023, 1023);
    const int magnitude = std::abs(value) << 5 | std::abs(value) >> 5;
    return value < 0 ? -magnitude : magnitude;
  });
}

}  // namespace swivel::image

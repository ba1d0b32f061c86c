#include <algorithm>
#include <cstdlib>

#include "image/bptc.hpp"

namespace swivel::image {
namespace {

constexpr uint16_t kHalfOne = 0x3c00;
constexpr int kHalfSign = 0x8000;

// The channels of the four endpoints.
enum Component : uint8_t { R0, G0, B0, R1, G1, B1, R2, G2, B2, R3, G3, B3, kComponents };
using Endpoints = std::array<int, kComponents>;

// Bits of one component: the block holds bit `first` first and goes on, up or down, to bit `last`.
struct Run {
  Component component = kComponents;
  uint8_t last = 0;
  uint8_t first = last;
};

struct Mode {
  int number;
  int subsets;
  int endpointBits;
  // Zero if the endpoints are whole values rather than offsets from the first.
  std::array<int, 3> deltaBits;
  Run runs[24];
};

// clang-format off
constexpr Mode kModes[] = {
    {0, 2, 10, {5, 5, 5},
     {{G2, 4}, {B2, 4}, {B3, 4}, {R0, 9, 0}, {G0, 9, 0}, {B0, 9, 0}, {R1, 4, 0}, {G3, 4}, {G2, 3, 0}, {G1, 4, 0},
      {B3, 0}, {G3, 3, 0}, {B1, 4, 0}, {B3, 1}, {B2, 3, 0}, {R2, 4, 0}, {B3, 2}, {R3, 4, 0}, {B3, 3}}},
    {1, 2, 7, {6, 6, 6},
     {{G2, 5}, {G3, 4}, {G3, 5}, {R0, 6, 0}, {B3, 0}, {B3, 1}, {B2, 4}, {G0, 6, 0}, {B2, 5}, {B3, 2}, {G2, 4},
      {B0, 6, 0}, {B3, 3}, {B3, 5}, {B3, 4}, {R1, 5, 0}, {G2, 3, 0}, {G1, 5, 0}, {G3, 3, 0}, {B1, 5, 0}, {B2, 3, 0},
      {R2, 5, 0}, {R3, 5, 0}}},
    {2, 2, 11, {5, 4, 4},
     {{R0, 9, 0}, {G0, 9, 0}, {B0, 9, 0}, {R1, 4, 0}, {R0, 10}, {G2, 3, 0}, {G1, 3, 0}, {G0, 10}, {B3, 0}, {G3, 3, 0},
      {B1, 3, 0}, {B0, 10}, {B3, 1}, {B2, 3, 0}, {R2, 4, 0}, {B3, 2}, {R3, 4, 0}, {B3, 3}}},
    {6, 2, 11, {4, 5, 4},
     {{R0, 9, 0}, {G0, 9, 0}, {B0, 9, 0}, {R1, 3, 0}, {R0, 10}, {G3, 4}, {G2, 3, 0}, {G1, 4, 0}, {G0, 10}, {G3, 3, 0},
      {B1, 3, 0}, {B0, 10}, {B3, 1}, {B2, 3, 0}, {R2, 3, 0}, {B3, 0}, {B3, 2}, {R3, 3, 0}, {G2, 4}, {B3, 3}}},
    {10, 2, 11, {4, 4, 5},
     {{R0, 9, 0}, {G0, 9, 0}, {B0, 9, 0}, {R1, 3, 0}, {R0, 10}, {B2, 4}, {G2, 3, 0}, {G1, 3, 0}, {G0, 10}, {B3, 0},
      {G3, 3, 0}, {B1, 4, 0}, {B0, 10}, {B2, 3, 0}, {R2, 3, 0}, {B3, 1}, {B3, 2}, {R3, 3, 0}, {B3, 4}, {B3, 3}}},
    {14, 2, 9, {5, 5, 5},
     {{R0, 8, 0}, {B2, 4}, {G0, 8, 0}, {G2, 4}, {B0, 8, 0}, {B3, 4}, {R1, 4, 0}, {G3, 4}, {G2, 3, 0}, {G1, 4, 0},
      {B3, 0}, {G3, 3, 0}, {B1, 4, 0}, {B3, 1}, {B2, 3, 0}, {R2, 4, 0}, {B3, 2}, {R3, 4, 0}, {B3, 3}}},
    {18, 2, 8, {6, 5, 5},
     {{R0, 7, 0}, {G3, 4}, {B2, 4}, {G0, 7, 0}, {B3, 2}, {G2, 4}, {B0, 7, 0}, {B3, 3}, {B3, 4}, {R1, 5, 0}, {G2, 3, 0},
      {G1, 4, 0}, {B3, 0}, {G3, 3, 0}, {B1, 4, 0}, {B3, 1}, {B2, 3, 0}, {R2, 5, 0}, {R3, 5, 0}}},
    {22, 2, 8, {5, 6, 5},
     {{R0, 7, 0}, {B3, 0}, {B2, 4}, {G0, 7, 0}, {G2, 5}, {G2, 4}, {B0, 7, 0}, {G3, 5}, {B3, 4}, {R1, 4, 0}, {G3, 4},
      {G2, 3, 0}, {G1, 5, 0}, {G3, 3, 0}, {B1, 4, 0}, {B3, 1}, {B2, 3, 0}, {R2, 4, 0}, {B3, 2}, {R3, 4, 0}, {B3, 3}}},
    {26, 2, 8, {5, 5, 6},
     {{R0, 7, 0}, {B3, 1}, {B2, 4}, {G0, 7, 0}, {B2, 5}, {G2, 4}, {B0, 7, 0}, {B3, 5}, {B3, 4}, {R1, 4, 0}, {G3, 4},
      {G2, 3, 0}, {G1, 4, 0}, {B3, 0}, {G3, 3, 0}, {B1, 5, 0}, {B2, 3, 0}, {R2, 4, 0}, {B3, 2}, {R3, 4, 0}, {B3, 3}}},
    {30, 2, 6, {},
     {{R0, 5, 0}, {G3, 4}, {B3, 0}, {B3, 1}, {B2, 4}, {G0, 5, 0}, {G2, 5}, {B2, 5}, {B3, 2}, {G2, 4}, {B0, 5, 0},
      {G3, 5}, {B3, 3}, {B3, 5}, {B3, 4}, {R1, 5, 0}, {G2, 3, 0}, {G1, 5, 0}, {G3, 3, 0}, {B1, 5, 0}, {B2, 3, 0},
      {R2, 5, 0}, {R3, 5, 0}}},
    {3, 1, 10, {},
     {{R0, 9, 0}, {G0, 9, 0}, {B0, 9, 0}, {R1, 9, 0}, {G1, 9, 0}, {B1, 9, 0}}},
    {7, 1, 11, {9, 9, 9},
     {{R0, 9, 0}, {G0, 9, 0}, {B0, 9, 0}, {R1, 8, 0}, {R0, 10}, {G1, 8, 0}, {G0, 10}, {B1, 8, 0}, {B0, 10}}},
    {11, 1, 12, {8, 8, 8},
     {{R0, 9, 0}, {G0, 9, 0}, {B0, 9, 0}, {R1, 7, 0}, {R0, 10, 11}, {G1, 7, 0}, {G0, 10, 11}, {B1, 7, 0},
      {B0, 10, 11}}},
    {15, 1, 16, {4, 4, 4},
     {{R0, 9, 0}, {G0, 9, 0}, {B0, 9, 0}, {R1, 3, 0}, {R0, 10, 15}, {G1, 3, 0}, {G0, 10, 15}, {B1, 3, 0},
      {B0, 10, 15}}},
};
// clang-format on

// Null for a reserved mode.
const Mode* readMode(bptc::BitReader& reader) {
  int number = reader.take(2);
  if (number >= 2) number |= reader.take(3) << 2;
  const Mode* mode = std::find_if(kModes, std::end(kModes), [&](const Mode& each) { return each.number == number; });
  return mode == std::end(kModes) ? nullptr : mode;
}

Endpoints readEndpoints(bptc::BitReader& reader, const Mode& mode) {
  Endpoints values{};
  for (const Run* run = mode.runs; run->component != kComponents; ++run) {
    if (run->first <= run->last) {
      values[run->component] |= reader.take(run->last - run->first + 1) << run->first;
    } else {
      for (int bit = run->first; bit >= run->last; --bit) values[run->component] |= reader.take(1) << bit;
    }
  }
  if (mode.deltaBits[0] == 0) return values;
  for (int i = R1; i < kComponents; ++i) {
    values[i] = field(values[i % 3] + signExtended(values[i], mode.deltaBits[i % 3]), 0, mode.endpointBits);
  }
  return values;
}

// Spreads a magnitude of `bits` bits over `toBits`.
int spread(int magnitude, int bits, int toBits) {
  if (bits >= 15 || magnitude == 0) return magnitude;
  return magnitude >= (1 << bits) - 1 ? (1 << toBits) - 1 : ((2 * magnitude + 1) << (toBits - 1)) >> bits;
}

int unquantize(int value, int bits, bool isSigned) {
  if (!isSigned) return spread(value, bits, 16);
  const int number = signExtended(value, bits);
  return number < 0 ? -spread(-number, bits - 1, 15) : spread(number, bits - 1, 15);
}

// Scales the integer range onto the bit patterns of finite halves.
uint16_t toHalf(int value, bool isSigned) {
  return uint16_t(isSigned ? (value < 0 ? kHalfSign : 0) | std::abs(value) * 31 >> 5 : value * 31 >> 6);
}

}  // namespace

Block<RgbaHalf> decodeBc6h(const std::byte* block, bool isSigned) {
  Block<RgbaHalf> texels;
  texels.fill({0, 0, 0, kHalfOne});
  bptc::BitReader reader(block);
  const Mode* mode = readMode(reader);
  if (!mode) return texels;

  Endpoints endpoints = readEndpoints(reader, *mode);
  for (int& value : endpoints) value = unquantize(value, mode->endpointBits, isSigned);
  const bool partitioned = mode->subsets == 2;
  const auto partition = bptc::Partition::of(mode->subsets, reader.take(partitioned ? 5 : 0));
  const Block<uint8_t> weights = bptc::readWeights(reader, partitioned ? 3 : 4, partition);
  for (int i = 0; i < kBlockTexels; ++i) {
    const int* pair = &endpoints[partition.subsetOf(i) == 0 ? R0 : R2];
    for (int c = 0; c < 3; ++c) texels[i][c] = toHalf(bptc::interpolate(pair[c], pair[c + 3], weights[i]), isSigned);
  }
  return texels;
}

}  // namespace swivel::image

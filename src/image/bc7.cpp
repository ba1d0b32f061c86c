#include <bit>
#include <utility>

#include "image/bptc.hpp"

namespace swivel::image {
namespace {

constexpr int kAlpha = 3;

// One more low bit for every channel of an endpoint.
enum class LowBit { None, PerEndpoint, PerSubset };

// Its fields, in the order of the block.
struct Mode {
  int subsets;
  int partitionBits;
  int rotationBits;
  int selectorBits;
  int colorBits;
  int alphaBits;
  LowBit lowBit;
  int indexBits;
  int secondIndexBits;
};

constexpr Mode kModes[] = {
    {3, 4, 0, 0, 4, 0, LowBit::PerEndpoint, 3, 0}, {2, 6, 0, 0, 6, 0, LowBit::PerSubset, 3, 0},
    {3, 6, 0, 0, 5, 0, LowBit::None, 2, 0},        {2, 6, 0, 0, 7, 0, LowBit::PerEndpoint, 2, 0},
    {1, 0, 2, 1, 5, 6, LowBit::None, 2, 3},        {1, 0, 2, 0, 7, 8, LowBit::None, 2, 2},
    {1, 0, 0, 0, 7, 7, LowBit::PerEndpoint, 4, 0}, {2, 6, 0, 0, 5, 5, LowBit::PerEndpoint, 2, 0}};

// Two for each subset.
using Endpoints = std::array<Rgba8, 6>;

Endpoints readEndpoints(bptc::BitReader& reader, const Mode& mode) {
  const auto bitsOf = [&](int channel) { return channel == kAlpha ? mode.alphaBits : mode.colorBits; };
  Endpoints endpoints;
  for (int c = 0; c <= kAlpha; ++c) {
    for (int i = 0; i < 2 * mode.subsets; ++i) endpoints[i][c] = uint8_t(reader.take(bitsOf(c)));
  }
  const int extra = mode.lowBit == LowBit::None ? 0 : 1;
  int low = 0;
  for (int i = 0; i < 2 * mode.subsets; ++i) {
    if (mode.lowBit == LowBit::PerEndpoint || i % 2 == 0) low = reader.take(extra);
    for (int c = 0; c <= kAlpha; ++c) {
      endpoints[i][c] =
          uint8_t(bitsOf(c) == 0 ? 255 : widenedToByte(endpoints[i][c] << extra | low, bitsOf(c) + extra));
    }
  }
  return endpoints;
}

}  // namespace

Block<Rgba8> decodeBc7(const std::byte* block) {
  const int number = std::countr_zero(uint8_t(block[0]));
  if (number >= int(std::size(kModes))) return {};
  const Mode& mode = kModes[number];
  bptc::BitReader reader(block);
  reader.take(number + 1);

  const auto partition = bptc::Partition::of(mode.subsets, reader.take(mode.partitionBits));
  const int rotation = reader.take(mode.rotationBits);
  const bool indicesSwapped = reader.take(mode.selectorBits) != 0;
  const Endpoints endpoints = readEndpoints(reader, mode);
  Block<uint8_t> colorWeights = bptc::readWeights(reader, mode.indexBits, partition);
  Block<uint8_t> alphaWeights = colorWeights;
  if (mode.secondIndexBits != 0) alphaWeights = bptc::readWeights(reader, mode.secondIndexBits, partition);
  if (indicesSwapped) std::swap(colorWeights, alphaWeights);

  Block<Rgba8> texels;
  for (int i = 0; i < kBlockTexels; ++i) {
    const Rgba8* pair = &endpoints[2 * partition.subsetOf(i)];
    for (int c = 0; c <= kAlpha; ++c) {
      texels[i][c] =
          uint8_t(bptc::interpolate(pair[0][c], pair[1][c], c == kAlpha ? alphaWeights[i] : colorWeights[i]));
    }
    if (rotation != 0) std::swap(texels[i][kAlpha], texels[i][rotation - 1]);
  }
  return texels;
}

}  // namespace swivel::image

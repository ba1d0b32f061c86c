// What BC6H and BC7 share: the order of bits, partitions, indices and interpolation.
#pragma once

#include "image/block_decoders.hpp"

namespace swivel::image::bptc {

// Reads a block from its least significant bit up.
class BitReader {
 public:
  explicit BitReader(const std::byte* block) { std::memcpy(&rest_, block, sizeof rest_); }

  int take(int bits) {
    const int value = field(uint64_t(rest_), 0, bits);
    rest_ >>= bits;
    return value;
  }

 private:
  __uint128_t rest_ = 0;
};

struct Partition {
  // Two bits for each texel.
  uint32_t subsets = 0;
  // The index of each subset's anchor texel has no top bit. Texel 0 anchors the first subset.
  uint8_t secondAnchor = 0;
  uint8_t thirdAnchor = 0;

  static Partition of(int subsetCount, int number);
  int subsetOf(int texel) const { return field(subsets, 2 * texel, 2); }
};

// Reads one index for each texel, and gives how far each lies between its endpoints, in 64ths.
Block<uint8_t> readWeights(BitReader& reader, int indexBits, Partition partition);

constexpr int interpolate(int first, int second, int weight) {
  return ((64 - weight) * first + weight * second + 32) >> 6;
}

}  // namespace swivel::image::bptc

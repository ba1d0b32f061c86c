// Decoders of one 4x4 block, after the Khronos Data Format Specification.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>

namespace swivel::image {

inline constexpr int kBlockSide = 4;
inline constexpr int kBlockTexels = kBlockSide * kBlockSide;

// Row by row.
template <typename Texel>
using Block = std::array<Texel, kBlockTexels>;
using Rgba8 = std::array<uint8_t, 4>;
using RgbaHalf = std::array<uint16_t, 4>;

// S3TC and RGTC
Block<Rgba8> decodeBc1(const std::byte* block, bool hasAlpha);
Block<Rgba8> decodeBc2(const std::byte* block);
Block<Rgba8> decodeBc3(const std::byte* block);
// To 16-bit unorm or snorm.
Block<uint16_t> decodeBc4(const std::byte* block, bool isSigned);

// BPTC
Block<RgbaHalf> decodeBc6h(const std::byte* block, bool isSigned);
Block<Rgba8> decodeBc7(const std::byte* block);

// ETC2 and EAC
Block<Rgba8> decodeEtc2(const std::byte* block, bool punchThrough);
Block<Rgba8> decodeEtc2WithAlpha(const std::byte* block);
// To 16-bit unorm or snorm.
Block<uint16_t> decodeEac(const std::byte* block, bool isSigned);

// Bit fields

inline uint64_t littleEndian64(const std::byte* bytes) {
  uint64_t word = 0;
  std::memcpy(&word, bytes, sizeof word);
  return word;
}

constexpr int field(uint64_t word, int lowestBit, int bits) { return int((word >> lowestBit) & ((1U << bits) - 1)); }
constexpr int signExtended(int value, int bits) { return int(uint32_t(value) << (32 - bits)) >> (32 - bits); }
// Repeats the top bits of a value of four bits or more, to fill a byte.
constexpr int widenedToByte(int value, int bits) { return value << (8 - bits) | value >> (2 * bits - 8); }

}  // namespace swivel::image

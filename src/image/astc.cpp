// libastcenc unpacks a block's endpoints and weights, on which its versions agree. They differ in how they interpolate
// and round, so that step is done here, after "Weight Application" in the Khronos Data Format Specification.
#include "image/astc.hpp"

#include <astcenc.h>

#include <atomic>
#include <bit>
#include <stdexcept>
#include <string>

#include "base/cpu.hpp"
#include "image/block_decoders.hpp"

namespace swivel::image {
namespace {

// RGBA.
using Color = int32_t __attribute__((vector_size(16)));
using Floats = float __attribute__((vector_size(16)));

constexpr Color kMagenta{255, 0, 255, 255};
// The library gives a weight of 64 as this.
constexpr float kFullWeight = 4;

void check(astcenc_error error) {
  if (error == ASTCENC_ERR_OUT_OF_MEM) throw std::bad_alloc();
  if (error != ASTCENC_SUCCESS) throw std::runtime_error("libastcenc failed with error " + std::to_string(error));
}

// Recent versions take a parent context too.
template <typename... Parent>
astcenc_context* allocateWith(astcenc_error (*allocate)(const astcenc_config*, unsigned, astcenc_context**, Parent...),
                              const astcenc_config& config) {
  astcenc_context* context = nullptr;
  check(allocate(&config, 1, &context, Parent{}...));
  return context;
}

// The tables for one block size. They are only read, so all threads share them, and they are never freed.
astcenc_context* contextFor(const FormatInfo& format) {
  static std::atomic<astcenc_context*> contexts[kLargestAstcSide + 1][kLargestAstcSide + 1];
  std::atomic<astcenc_context*>& shared = contexts[format.blockWidth][format.blockHeight];
  astcenc_context* first = shared;
  if (first) return first;
  const ExactFloatScope exact;
  astcenc_config config;
  check(astcenc_config_init(ASTCENC_PRF_LDR, format.blockWidth, format.blockHeight, 1, ASTCENC_PRE_FASTEST,
                            ASTCENC_FLG_DECOMPRESS_ONLY, &config));
  astcenc_context* own = allocateWith(astcenc_context_alloc, config);
  if (shared.compare_exchange_strong(first, own)) return own;
  astcenc_context_free(own);
  return first;
}

// The two operation modes: how an 8-bit endpoint becomes 16 bits, and how 16 bits become a texel.
struct Srgb {
  using Texel = uint8_t __attribute__((vector_size(4)));
  static Color expand(Color endpoint) { return endpoint << 8 | 0x80; }
  static Texel texelOf(Color color) { return __builtin_convertvector(color >> 8, Texel); }
};

struct Linear {
  using Texel = uint16_t __attribute__((vector_size(8)));
  static Color expand(Color endpoint) { return endpoint << 8 | endpoint; }
  // 65535 is 1. Any other value is divided by 65536, and rounded towards zero to a half.
  static Texel texelOf(Color color) {
    const Color numerator = color + ((color + 1) >> 16);
    // A half is the top of a float, with another bias. The division lowers the exponent by 16.
    constexpr int kExponentChange = (127 - 15 + 16) << 10;
    const Color normal = (std::bit_cast<Color>(__builtin_convertvector(numerator, Floats)) >> 13) - kExponentChange;
    const Color isSubnormal = numerator < 4;
    return __builtin_convertvector((isSubnormal & numerator << 8) | (~isSubnormal & normal), Texel);
  }
};

bool isHdr(unsigned endpointMode) {
  constexpr unsigned kHdrModes = 1 << 2 | 1 << 3 | 1 << 7 | 1 << 11 | 1 << 14 | 1 << 15;
  return kHdrModes >> endpointMode & 1;
}

Color endpointOf(const astcenc_block_info& block, unsigned partition, int end) {
  if (isHdr(block.color_endpoint_modes[partition])) return kMagenta;
  return __builtin_convertvector(std::bit_cast<Floats>(block.color_endpoints[partition][end]) * 255 + 0.5F, Color);
}

// Of a block that is illegal or has a void extent.
template <typename Mode>
Color constantColorOf(const astcenc_block_info& block, const std::byte* bits) {
  constexpr int kHdrBit = 9;
  if (block.is_error_block || field(littleEndian64(bits), kHdrBit, 1)) return Mode::expand(kMagenta);
  return __builtin_convertvector(std::bit_cast<Linear::Texel>(littleEndian64(bits + 8)), Color);
}

template <typename Mode>
void decodeBlock(astcenc_context* context, const std::byte* bits, std::byte* texels) {
  astcenc_block_info block;
  check(astcenc_get_block_info(context, reinterpret_cast<const uint8_t*>(bits), &block));
  const auto storeTexels = [&, count = block.block_x * block.block_y](auto colorAt) {
    for (uint32_t index = 0; index < count; ++index) {
      const auto texel = Mode::texelOf(colorAt(index));
      std::memcpy(texels + index * sizeof texel, &texel, sizeof texel);
    }
  };
  if (block.is_error_block || block.is_constant_block) {
    return storeTexels([color = constantColorOf<Mode>(block, bits)](uint32_t) { return color; });
  }

  // (C0 * (64 - i) + C1 * i + 32) / 64, rounded down. Floats hold each step exactly, and every vector unit can multiply
  // them.
  std::array<Floats, 4> starts;
  std::array<Floats, 4> slopes;
  for (unsigned partition = 0; partition < block.partition_count; ++partition) {
    const Floats first = __builtin_convertvector(Mode::expand(endpointOf(block, partition, 0)), Floats);
    const Floats second = __builtin_convertvector(Mode::expand(endpointOf(block, partition, 1)), Floats);
    starts[partition] = first + 0.5F;
    slopes[partition] = (second - first) / kFullWeight;
  }
  Floats inSecondPlane{};
  if (block.is_dual_plane_block) inSecondPlane[block.dual_plane_component] = 1;
  const Floats inFirstPlane = 1 - inSecondPlane;
  storeTexels([&](uint32_t texel) {
    const Floats weights =
        inFirstPlane * block.weight_values_plane1[texel] + inSecondPlane * block.weight_values_plane2[texel];
    const uint8_t partition = block.partition_assignment[texel];
    return __builtin_convertvector(starts[partition] + slopes[partition] * weights, Color);
  });
}

}  // namespace

void prepareAstc(const FormatInfo& format) { contextFor(format); }

void decodeAstc(const FormatInfo& format, const std::byte* block, std::byte* texels) {
  (format.numeric == Numeric::Srgb ? decodeBlock<Srgb> : decodeBlock<Linear>)(contextFor(format), block, texels);
}

}  // namespace swivel::image

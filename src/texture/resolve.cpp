#include "texture/resolve.hpp"

#include <bit>
#include <cassert>

#include "image/byte_unorm.hpp"

namespace swivel::texture {
namespace {

using ir::as;
using ir::Float;
using ir::UInt;

// Sums alternate bytes in 16 bits each, and rounds halves up.
TexelWords averageBytes(std::span<const TexelWords> samples) {
  constexpr uint32_t kEvenBytes = 0x00ff00ff;
  const auto count = uint32_t(samples.size());
  const auto average = [&](uint32_t shift) {
    UInt sum = count / 2 * 0x00010001U;
    for (const TexelWords& sample : samples) sum = sum + (sample[0] >> shift & kEvenBytes);
    return (sum >> uint32_t(std::countr_zero(count)) & kEvenBytes) << shift;
  };
  return {average(0) | average(8)};
}

UInt combine(VkResolveModeFlagBits mode, bool integer, UInt a, UInt b) {
  if (integer) return mode == VK_RESOLVE_MODE_MIN_BIT ? min(a, b) : max(a, b);
  const Float x = as<Float>(a);
  const Float y = as<Float>(b);
  return as<UInt>(mode == VK_RESOLVE_MODE_MIN_BIT ? min(x, y) : mode == VK_RESOLVE_MODE_MAX_BIT ? max(x, y) : x + y);
}

}  // namespace

TexelWords resolveSamples(const image::FormatInfo& format, VkResolveModeFlagBits mode,
                          std::span<const TexelWords> samples) {
  const bool averages = mode == VK_RESOLVE_MODE_AVERAGE_BIT;
  assert(std::has_single_bit(samples.size()) && mode != VK_RESOLVE_MODE_SAMPLE_ZERO_BIT);
  assert(!averages || !format.isInteger());
  if (averages && isByteUnorm(format)) return averageBytes(samples);
  Texel result = decodeTexel(format, samples[0]);
  for (size_t sample = 1; sample < samples.size(); ++sample) {
    const Texel next = decodeTexel(format, samples[sample]);
    for (size_t channel = 0; channel < 4; ++channel) {
      result[channel] = combine(mode, format.isInteger(), result[channel], next[channel]);
    }
  }
  if (averages) {
    for (UInt& channel : result) channel = as<UInt>(as<Float>(channel) * (1.0F / float(samples.size())));
  }
  return encodeTexel(format, result);
}

}  // namespace swivel::texture

#include "raster/routines/resolve_routine.hpp"

#include <bit>
#include <vector>

#include "image/byte_unorm.hpp"
#include "raster/routines/fields.hpp"
#include "texture/codec.hpp"

namespace swivel::raster {
namespace {

using ir::as;
using texture::TexelWords;
using Samples = std::vector<TexelWords>;

// Sums alternate bytes in 16 bits each, and rounds halves up.
TexelWords averageBytes(const Samples& samples) {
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

TexelWords resolve(const image::FormatInfo& format, VkResolveModeFlagBits mode, const Samples& samples) {
  const bool averages = mode == VK_RESOLVE_MODE_AVERAGE_BIT;
  if (averages && isByteUnorm(format)) return averageBytes(samples);
  texture::Texel result = texture::decodeTexel(format, samples[0]);
  for (size_t sample = 1; sample < samples.size(); ++sample) {
    const texture::Texel next = texture::decodeTexel(format, samples[sample]);
    for (size_t channel = 0; channel < 4; ++channel) {
      result[channel] = combine(mode, format.isInteger(), result[channel], next[channel]);
    }
  }
  if (averages) {
    for (UInt& channel : result) channel = as<UInt>(as<Float>(channel) * (1.0F / float(samples.size())));
  }
  return texture::encodeTexel(format, result);
}

}  // namespace

jit::RoutinePtr resolveRoutine(const TargetLayout& target, VkResolveModeFlagBits mode) {
  const image::FormatInfo& format = image::formatInfo(target.format);
  if (mode == VK_RESOLVE_MODE_SAMPLE_ZERO_BIT || (mode == VK_RESOLVE_MODE_AVERAGE_BIT && format.isInteger())) return {};
  const TileRegion& region = target.region;
  constexpr char kName[] = "tile resolve";
  const std::array<uint32_t, 3> key = {uint32_t(target.format), region.samples, uint32_t(mode)};
  return jit::findRoutine(digestOf(key, digestOf(kName)), kName, [&] {
    ir::repeat(kBlocksPerTile, [&](UInt block) {
      const Pointer from{ir::parameter(0), block * region.blockBytes() + ir::laneIndex() * 4U};
      const Pointer to{ir::parameter(1), block * region.sampleBytes() + ir::laneIndex() * 4U};
      Samples samples(region.samples);
      for (size_t vector = 0; vector < size_t(region.samples) * region.words; ++vector) {
        samples[vector / region.words][vector % region.words] = field<UInt>(from, vector * kVectorBytes);
      }
      const TexelWords resolved = resolve(format, mode, samples);
      for (size_t word = 0; word < region.words; ++word) ir::store(to + word * kVectorBytes, resolved[word]);
    });
  });
}

}  // namespace swivel::raster

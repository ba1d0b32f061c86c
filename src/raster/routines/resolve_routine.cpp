#include "raster/routines/resolve_routine.hpp"

#include <vector>

#include "raster/routines/fields.hpp"
#include "texture/resolve.hpp"

namespace swivel::raster {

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
      std::vector<texture::TexelWords> samples(region.samples);
      for (size_t vector = 0; vector < size_t(region.samples) * region.words; ++vector) {
        samples[vector / region.words][vector % region.words] = field<UInt>(from, vector * kVectorBytes);
      }
      const texture::TexelWords resolved = texture::resolveSamples(format, mode, samples);
      for (size_t word = 0; word < region.words; ++word) ir::store(to + word * kVectorBytes, resolved[word]);
    });
  });
}

}  // namespace swivel::raster

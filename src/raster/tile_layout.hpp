// Where a tile keeps its attachments while it is in cache. Texels keep their encoding, widened or split into 32-bit
// words; a block holds, for each sample and then each word, one vector of lanes.
#pragma once

#include "raster/records.hpp"

namespace swivel::raster {

inline constexpr uint32_t kVectorBytes = kBlockLanes * sizeof(uint32_t);

struct TileRegion {
  uint32_t offset = 0;
  uint32_t samples = 1;
  uint32_t words = 1;

  uint32_t sampleBytes() const { return words * kVectorBytes; }
  uint32_t blockBytes() const { return samples * sampleBytes(); }
  uint32_t bytes() const { return kBlocksPerTile * blockBytes(); }
};

// What a routine is specialised on, for one target. The format is undefined when the target is absent.
struct TargetLayout {
  VkFormat format = VK_FORMAT_UNDEFINED;
  TileRegion region;

  bool present() const { return format != VK_FORMAT_UNDEFINED; }
};

struct TileLayout {
  // The visibility buffer: the deferred primitive that each sample shows.
  TileRegion visibility;
  std::array<TargetLayout, kTargetCount> targets{};
  // Room for one resolved target.
  uint32_t resolvedOffset = 0;
  uint32_t bytes = 0;
};

}  // namespace swivel::raster

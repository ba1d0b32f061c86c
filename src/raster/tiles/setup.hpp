// Primitive setup and coverage. Both run per tile, so that their records never leave the cache.
#pragma once

#include "base/cpu.hpp"
#include "raster/geometry/line_geometry.hpp"
#include "raster/records.hpp"
#include "raster/sample_pattern.hpp"

namespace swivel::raster {

// Up to 16 primitives of one tile, with the same sample pattern. All are a kPoint, or a kLine of one style, or
// neither.
struct SetupGroup {
  // Unused lanes repeat a primitive.
  std::array<const BinnedPrimitive*, kBlockLanes> primitives;
  const std::byte* arena;
  const SamplePattern* samples;
  Rotation ruleSpace;
  UprightPoint tileCorner;
  LineStyle lines;
  // Nothing outside it is covered.
  TileRect area = {0, 0, kTileSize, kTileSize};
  // A bit for each lane that is the last of its command's, or the last in use.
  uint32_t lastLanes = 0;
};

// A group's edge functions, by lane. A sample of tile pixel (x, y) is inside when atCorner + x * dx + y * dy >= 0.
struct alignas(64) Edges {
  using Lanes = std::array<int32_t, kBlockLanes>;
  struct Edge {
    Lanes dx;
    Lanes dy;
    std::array<Lanes, kMaxSamples> atCorner;
  };
  std::array<Edge, 4> edges;
  // Within the group's area. They may be empty.
  Lanes left, top, right, bottom;
  // 4 if the group has a point or a line.
  uint32_t edgeCount;
  // A bit for each lane that has an unclipped triangle, whose depth is still to be biased.
  uint32_t triangles;
};

struct SetupKernels {
  // Writes 16 primitives.
  void (*setUp)(const SetupGroup& group, Primitive* primitives, Edges& edges);
  // Widens `bounds` to hold those of some lanes.
  TileRect (*enclose)(TileRect bounds, const Edges& edges, uint32_t firstLane, uint32_t endLane);

  template <typename Level>
  static SetupKernels build(Level);
};

struct CoverageKernels {
  // Lists the blocks that some lanes of a group cover, in order, and returns the end of the list. `firstOffset` is the
  // offset of lane 0's Primitive. `out` must have room for kBlocksPerTile entries per lane.
  BlockWork* (*cover)(const Edges& edges, uint32_t firstLane, uint32_t endLane, const SamplePattern& samples,
                      uint32_t firstOffset, BlockWork* out);

  template <typename Level>
  static CoverageKernels build(Level);
};

}  // namespace swivel::raster

// The geometry stage's fast path: unclipped primitives of the usual kinds, 16 at a time.
#pragma once

#include <bit>

#include "base/cpu.hpp"
#include "raster/geometry/line_geometry.hpp"
#include "raster/geometry/shaded_segment.hpp"

namespace swivel::raster {

struct CulledGroup {
  // The visible ones in order. A polygon may give three lines.
  std::array<BinnedPrimitive, 3 * kBlockLanes + 1> primitives;
  uint32_t count;
  // A bit for each lane that has a primitive and is such.
  uint32_t unclipped;
  uint32_t needsClipping;
  // The same, and then in the next 16 bits each, whether its second and third edges are.
  uint64_t visible;

  uint32_t countBefore(uint32_t lane) const {
    return std::popcount(visible & ((1U << lane) - 1) * uint64_t{0x100010001});
  }
};

struct CullKernels {
  // Drops primitives that are outside the view, face away or fall between samples, and computes bounding boxes for the
  // rest.
  using Cull = void(const ShadedSegment& segment, uint32_t firstPrimitive, CulledGroup& out);
  Cull* points;
  Cull* lines;
  Cull* triangles;
  Cull* wireframes;

  // Null if such primitives are always Shapes.
  Cull* choose(const DrawState& state, uint32_t corners) const {
    const RasterizationState& rasterization = state.rasterization;
    if (corners == 1) return points;
    if (corners == 3 && rasterization.polygonMode == VK_POLYGON_MODE_FILL) return triangles;
    const bool plain = !rasterization.stipple && LineStyle::of(rasterization).reach() <= kMaxLineReach &&
                       rasterization.lineMode != VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH_EXT;
    if (!plain) return nullptr;
    if (corners == 2) return lines;
    return rasterization.polygonMode == VK_POLYGON_MODE_LINE && !rasterization.depthBias ? wireframes : nullptr;
  }

  template <typename Level>
  static CullKernels build(Level);
};

}  // namespace swivel::raster

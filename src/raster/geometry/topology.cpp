#include "raster/geometry/topology.hpp"

#include <algorithm>
#include <cassert>

#include "raster/draw_state.hpp"

namespace swivel::raster {

Topology::Topology(VkPrimitiveTopology kind, uint32_t patchSize, bool provokingLast, bool adjacency)
    : kind_(kind), provokingLast_(provokingLast) {
  const auto set = [&](uint32_t corners, uint32_t first, uint32_t step) {
    cornerCount_ = adjacency ? first : corners;
    first_ = first;
    step_ = step;
  };
  patchSize = std::clamp(patchSize, 1U, kMaxPatchSize);
  switch (kind) {
    case VK_PRIMITIVE_TOPOLOGY_POINT_LIST: set(1, 1, 1); break;
    case VK_PRIMITIVE_TOPOLOGY_LINE_LIST: set(2, 2, 2); break;
    case VK_PRIMITIVE_TOPOLOGY_LINE_STRIP: set(2, 2, 1); break;
    case VK_PRIMITIVE_TOPOLOGY_LINE_LIST_WITH_ADJACENCY: set(2, 4, 4); break;
    case VK_PRIMITIVE_TOPOLOGY_LINE_STRIP_WITH_ADJACENCY: set(2, 4, 1); break;
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP:
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN: set(3, 3, 1); break;
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST_WITH_ADJACENCY: set(3, 6, 6); break;
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY: set(3, 6, 2); break;
    case VK_PRIMITIVE_TOPOLOGY_PATCH_LIST: set(patchSize, patchSize, patchSize); break;
    default: break;
  }
}

Topology Topology::of(const DrawState& state) {
  return {state.inputAssembly.topology, state.patchSize, state.rasterization.provokingVertexLast != VK_FALSE,
          state.shaders.geometryShader != nullptr};
}

// The vertex across the edge from `corner` to the next.
uint32_t Topology::stripNeighbor(uint32_t n, uint32_t corner, bool isLast) const {
  const uint32_t opposite = stripCorner(n, (corner + 2) % 3) - n;
  if (opposite == 0) return 2 * n + (isLast ? 5 : 6);
  if (opposite == 1) return 2 * n + 3;
  return n == 0 ? 1 : 2 * n - 2;
}

uint32_t Topology::otherElement(uint32_t n, uint32_t corner, bool isLast) const {
  assert(corner < cornerCount_);
  const bool skipsNeighbors = cornerCount_ < first_;
  switch (kind_) {
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN:
      return std::array{n + 1, n + 2, 0U}[(corner + (provokingLast_ ? 2 : 0)) % 3];
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST_WITH_ADJACENCY: return 6 * n + (skipsNeighbors ? 2 * corner : corner);
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY:
      if (skipsNeighbors) return 2 * stripCorner(n, corner);
      return corner % 2 == 0 ? 2 * stripCorner(n, corner / 2) : stripNeighbor(n, corner / 2, isLast);
    default: return n * step_ + corner + (skipsNeighbors ? 1 : 0);
  }
}

void provokingFirst(const uint32_t* corners, uint32_t cornerCount, uint32_t primitives, bool provokingLast,
                    uint32_t* out) {
  assert(cornerCount >= 1 && cornerCount <= 3);
  if (cornerCount == 3 && !provokingLast) {
    std::copy_n(corners, 3 * size_t{primitives}, out);
    return;
  }
  const uint32_t first = provokingLast ? cornerCount - 1 : 0;
  const std::array<uint32_t, 3> order = {first, (first + 1) % cornerCount, (first + 2) % cornerCount};
  for (; primitives > 0; --primitives, corners += cornerCount, out += 3) {
    for (size_t corner = 0; corner < 3; ++corner) out[corner] = corners[order[corner]];
  }
}

}  // namespace swivel::raster

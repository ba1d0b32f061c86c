// Which elements make each primitive ("Primitive Topologies").
#pragma once

#include "raster/state.hpp"

namespace swivel::raster {

struct DrawState;

class Topology {
 public:
  // With `adjacency`, primitives keep the vertices that only a geometry shader sees.
  Topology(VkPrimitiveTopology kind, uint32_t patchSize, bool provokingLast, bool adjacency);
  static Topology of(const DrawState& state);

  bool isLineStrip() const {
    return kind_ == VK_PRIMITIVE_TOPOLOGY_LINE_STRIP || kind_ == VK_PRIMITIVE_TOPOLOGY_LINE_STRIP_WITH_ADJACENCY;
  }
  // Each element is one corner of one primitive.
  bool isList() const { return cornerCount_ == step_; }
  uint32_t cornerCount() const { return cornerCount_; }
  // The elements that each primitive after the first adds.
  uint32_t step() const { return step_; }
  uint32_t primitivesIn(uint32_t elements) const { return elements < first_ ? 0 : (elements - first_) / step_ + 1; }

  // The element at a corner of primitive n, counted from the start of its strip or list. `isLast` says that no
  // primitive follows in the strip. The provoking vertex is the first corner, or the last.
  uint32_t elementOf(uint32_t n, uint32_t corner, bool isLast = false) const {
    return kind_ == VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP ? stripCorner(n, corner) : otherElement(n, corner, isLast);
  }

 private:
  // Odd triangles swap two corners to keep their winding, but never the provoking one.
  uint32_t stripCorner(uint32_t n, uint32_t corner) const {
    static constexpr uint8_t kOdd[2][3] = {{0, 2, 1}, {1, 0, 2}};
    return n + (n % 2 == 0 ? corner : kOdd[provokingLast_][corner]);
  }
  uint32_t otherElement(uint32_t n, uint32_t corner, bool isLast) const;
  uint32_t stripNeighbor(uint32_t n, uint32_t corner, bool isLast) const;

  VkPrimitiveTopology kind_;
  bool provokingLast_;
  uint32_t cornerCount_ = 3;
  uint32_t first_ = 3;
  uint32_t step_ = 3;
};

// Rearranges primitives of one to three corners as the rasteriser takes them: three positions each, starting at the
// provoking vertex.
void provokingFirst(const uint32_t* corners, uint32_t cornerCount, uint32_t primitives, bool provokingLast,
                    uint32_t* out);

}  // namespace swivel::raster

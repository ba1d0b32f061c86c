// Conversion between directions and the faces of a cube map.
#pragma once

#include "ir/values.hpp"

namespace swivel::texture::sampling {

using Vector = std::array<ir::Float, 3>;

class CubeFace {
 public:
  // The face that a direction points at. In a tie, z wins over y, and y over x.
  explicit CubeFace(const Vector& direction);

  // Its layer within the cube.
  ir::UInt layer() const;
  // A vector's components along the face's s and t axes and its outward normal.
  Vector toFace(const Vector& vector) const;

 private:
  // Negates the value on the -X, -Y and -Z faces.
  ir::Float outward(ir::Float value) const;

  ir::Bool isY_;
  ir::Bool isZ_;
  ir::UInt signBit_;
};

// What lies beyond one edge of a face, for each lane.
class CubeEdge {
 public:
  // The edge at the start or the end of a face's axis.
  CubeEdge(ir::UInt face, uint32_t axis, ir::Bool atEnd);
  friend CubeEdge select(ir::Bool condition, const CubeEdge& a, const CubeEdge& b) {
    return CubeEdge(select(condition, a.bits_, b.bits_));
  }

  ir::UInt nextFace() const;
  // The texel of that face which touches texel number `along` of the edge.
  std::array<ir::UInt, 2> nextTexel(ir::UInt along, ir::UInt last) const;

 private:
  explicit CubeEdge(ir::UInt bits) : bits_(bits) {}

  ir::UInt bits_;
};

}  // namespace swivel::texture::sampling

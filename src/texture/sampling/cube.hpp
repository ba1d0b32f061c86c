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
  // A vector's components along the face's s and t axes and its outward normal, and the way back.
  Vector toFace(const Vector& vector) const;
  Vector fromFace(const Vector& vector) const;

 private:
  // Negates the value on the -X, -Y and -Z faces.
  ir::Float outward(ir::Float value) const;

  ir::Bool isX_;
  ir::Bool isY_;
  ir::Bool isZ_;
  ir::UInt signBit_;
};

}  // namespace swivel::texture::sampling

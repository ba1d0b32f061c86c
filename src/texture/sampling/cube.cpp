#include "texture/sampling/cube.hpp"

namespace swivel::texture::sampling {

using ir::as;
using ir::Float;
using ir::UInt;

CubeFace::CubeFace(const Vector& direction) {
  const auto& [x, y, z] = direction;
  isZ_ = abs(z) >= max(abs(x), abs(y));
  isY_ = (!isZ_) & (abs(y) >= abs(x));
  isX_ = !(isZ_ | isY_);
  signBit_ = as<UInt>(select(isZ_, z, select(isY_, y, x))) & 0x80000000U;
}

UInt CubeFace::layer() const { return select(isZ_, UInt(4U), select(isY_, UInt(2U), 0U)) | signBit_ >> 31U; }

Float CubeFace::outward(Float value) const { return canonical(as<Float>(bitsUnlessNan(value) ^ signBit_)); }

Vector CubeFace::toFace(const Vector& vector) const {
  const auto& [x, y, z] = vector;
  return {select(isY_, x, outward(select(isZ_, x, -z))), select(isY_, outward(z), -y),
          outward(select(isZ_, z, select(isY_, y, x)))};
}

Vector CubeFace::fromFace(const Vector& vector) const {
  const auto& [s, t, normal] = vector;
  return {select(isY_, s, outward(select(isX_, normal, s))), select(isY_, outward(normal), -t),
          outward(select(isZ_, normal, select(isY_, t, -s)))};
}

}  // namespace swivel::texture::sampling

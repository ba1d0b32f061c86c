#include "texture/sampling/cube.hpp"

#include <algorithm>

namespace swivel::texture::sampling {
namespace {

using ir::as;
using ir::Float;
using ir::UInt;

// An edge is described by the next face's number, and these flags.
constexpr uint32_t kFaceMask = 7;
constexpr uint32_t kMeetsRow = 8;
constexpr uint32_t kMeetsEnd = 16;
constexpr uint32_t kReversed = 32;

constexpr uint32_t describeEdge(uint32_t face, uint32_t axis, bool atEnd) {
  // The specification's "Cube map face and coordinate selection": s, t and the normal, with 1 for x, 2 for y and 3 for
  // z.
  using Axes = std::array<int, 3>;
  constexpr std::array<Axes, 6> kFaces{{{-3, -2, 1}, {3, -2, -1}, {1, 3, 2}, {1, -3, -2}, {1, -2, 3}, {-1, -2, -3}}};
  const Axes own = kFaces[face];
  uint32_t next = 0;
  while (kFaces[next][2] != (atEnd ? own[axis] : -own[axis])) ++next;
  const uint32_t across = kFaces[next][0] == own[2] || kFaces[next][0] == -own[2] ? 0 : 1;
  return next | (across == 1 ? kMeetsRow : 0) | (kFaces[next][across] == own[2] ? kMeetsEnd : 0) |
         (kFaces[next][1 - across] == own[1 - axis] ? 0 : kReversed);
}

// A byte for each face from `first` on.
constexpr uint32_t describeEdges(uint32_t first, uint32_t axis, bool atEnd) {
  uint32_t bytes = 0;
  for (uint32_t face = first; face < std::min(first + 4, 6U); ++face)
    bytes |= describeEdge(face, axis, atEnd) << 8 * (face - first);
  return bytes;
}

}  // namespace

CubeFace::CubeFace(const Vector& direction) {
  const auto& [x, y, z] = direction;
  isZ_ = abs(z) >= max(abs(x), abs(y));
  isY_ = (!isZ_) & (abs(y) >= abs(x));
  signBit_ = as<UInt>(select(isZ_, z, select(isY_, y, x))) & 0x80000000U;
}

UInt CubeFace::layer() const { return select(isZ_, UInt(4U), select(isY_, UInt(2U), 0U)) | signBit_ >> 31U; }

Float CubeFace::outward(Float value) const { return canonical(as<Float>(bitsUnlessNan(value) ^ signBit_)); }

Vector CubeFace::toFace(const Vector& vector) const {
  const auto& [x, y, z] = vector;
  return {select(isY_, x, outward(select(isZ_, x, -z))), select(isY_, outward(z), -y),
          outward(select(isZ_, z, select(isY_, y, x)))};
}

CubeEdge::CubeEdge(UInt face, uint32_t axis, ir::Bool atEnd) {
  const auto from = [&](uint32_t first) {
    return select(atEnd, UInt(describeEdges(first, axis, true)), describeEdges(first, axis, false));
  };
  bits_ = select(face < 4U, from(0), from(4)) >> face * 8U;
}

UInt CubeEdge::nextFace() const { return bits_ & kFaceMask; }

std::array<UInt, 2> CubeEdge::nextTexel(UInt along, UInt last) const {
  const auto has = [&](uint32_t flag) { return (bits_ & flag) != 0U; };
  const UInt across = select(has(kMeetsEnd), last, 0U);
  along = select(has(kReversed), last - along, along);
  return {select(has(kMeetsRow), along, across), select(has(kMeetsRow), across, along)};
}

}  // namespace swivel::texture::sampling

// The arithmetic of traversal. Each formula is written once, for one ray against eight things and for sixteen rays
// against one, so both round alike. None is fused.
#pragma once

#include <limits>

#include "base/lanes.isa.hpp"
#include "ray/layout.hpp"

namespace swivel::ray {

using Floats8 = float __attribute__((vector_size(32)));
using Ints8 = int32_t __attribute__((vector_size(32)));

template <typename Lanes>
using Vector3 = std::array<Lanes, 3>;

// Unlike adding 0, this changes no value, so it costs nothing.
template <typename Lanes>
Lanes broadcast(auto value) {
  return value - Lanes{};
}

template <typename Lanes>
Lanes magnitude(Lanes value) {
  return greater(value, -value);
}

inline uint32_t bitsOf(IntLanes mask) { return signBits(mask); }
inline uint32_t bitsOf(Ints8 mask) {
#if defined(__AVX2__)
  return _mm256_movemask_ps(__m256(mask));
#else
  return signBits(__builtin_shufflevector(mask, Ints8{}, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15));
#endif
}

// Rays

template <typename Lanes>
struct Ray {
  Vector3<Lanes> origin;
  Vector3<Lanes> direction;

  auto isFinite() const {
    Lanes zero = origin[0] * 0 + direction[0] * 0;
    for (size_t axis = 1; axis < 3; ++axis) zero += origin[axis] * 0 + direction[axis] * 0;
    return zero == 0;
  }
  // A bit for each negative axis.
  auto octant() const {
    const auto bit = [&](int axis) { return ((direction[axis] < 0) & 1) << axis; };
    return bit(0) | bit(1) | bit(2);
  }
  auto longestAxis() const {
    const Lanes x = magnitude(direction[0]), y = magnitude(direction[1]), z = magnitude(direction[2]);
    const auto isZ = (z >= greater(x, y)) & 1;
    return 2 * isZ + ((y > x) & 1 & ~isZ);
  }

  Ray inside(const Instance& instance) const {
    Vector3<Lanes> offset;
    for (size_t axis = 0; axis < 3; ++axis) offset[axis] = origin[axis] - instance.objectToWorld[axis][3];
    Ray object;
    for (size_t axis = 0; axis < 3; ++axis) {
      const auto& row = instance.worldToObject[axis];
      object.origin[axis] = row[0] * offset[0] + row[1] * offset[1] + row[2] * offset[2];
      object.direction[axis] = row[0] * direction[0] + row[1] * direction[1] + row[2] * direction[2];
    }
    return object;
  }
};

// It is never 0 or infinite, so a box test makes no NaN.
template <typename Lanes>
Lanes reciprocal(Lanes value) {
  const auto least = broadcast<Lanes>(0x1p-120F);
  return 1 / (value < 0 ? lesser(value, -least) : greater(value, least));
}

// Boxes

// Box tests see tMin and tMax as this. A box behind the origin is then missed even if its distance underflows.
template <typename Lanes>
Lanes boxLimit(Lanes t) {
  return greater(t, broadcast<Lanes>(std::numeric_limits<float>::min()));
}

// Distances to near planes are shortened, and those to far ones lengthened, by more than the rounding here and in the
// triangle test (after Ize, 2013).
inline constexpr float kNearScale = 1 - 0x1p-20F;
inline constexpr float kFarScale = 1 + 0x1p-20F;

// Which of a Node's planes the rays of an octant meet first and last.
struct PlaneOrder {
  PlaneOrder() = default;
  explicit PlaneOrder(uint32_t bits) : octant(bits) {
    for (uint32_t axis = 0; axis < 3; ++axis) {
      const uint32_t isNegative = octant >> axis & 1;
      nearOffsets[axis] = (axis + 3 * isNegative) * sizeof(Floats8);
      farOffsets[axis] = (axis + 3 - 3 * isNegative) * sizeof(Floats8);
    }
  }

  uint32_t octant;
  Vector3<uint32_t> nearOffsets;
  Vector3<uint32_t> farOffsets;
};

// The distance to a plane is (plane - origin) * scale. A frustum has different origins for the two sides.
template <typename Lanes>
struct Slabs {
  Vector3<Lanes> nearOrigin;
  Vector3<Lanes> farOrigin;
  Vector3<Lanes> nearScale;
  Vector3<Lanes> farScale;
  Lanes tMin;
  Lanes tMax;

  // Where the ray enters and leaves. `planes` is a Node's, or one slot's of them.
  template <typename Result, typename Plane>
  [[gnu::always_inline]] std::array<Result, 2> clip(const PlaneOrder& order, const float* planes) const {
    const auto at = [&](uint32_t offset) {
      return loadLanes<Plane>(reinterpret_cast<const std::byte*>(planes) + offset);
    };
    const auto near = [&](int axis) { return (at(order.nearOffsets[axis]) - nearOrigin[axis]) * nearScale[axis]; };
    const auto far = [&](int axis) { return (at(order.farOffsets[axis]) - farOrigin[axis]) * farScale[axis]; };
    return {greater(greater(near(0), near(1)), greater(near(2), broadcast<Result>(tMin))),
            lesser(lesser(far(0), far(1)), lesser(far(2), broadcast<Result>(tMax)))};
  }
};

// Triangles, after Woop, Benthin and Wald, 2013

// Takes points to a space in which the ray is the z axis.
template <typename Lanes>
struct Shear {
  Shear() = default;
  Shear(const Ray<Lanes>& ray, const Vector3<Lanes>& reciprocals, uint32_t longestAxis) {
    constexpr uint32_t kCycle[] = {1, 2, 0, 1, 2};
    for (uint32_t axis = 0; axis < 3; ++axis) {
      axes[axis] = kCycle[longestAxis + axis];
      origin[axis] = ray.origin[axes[axis]];
    }
    const Lanes z = reciprocals[longestAxis];
    scale = {ray.direction[axes[0]] * z, ray.direction[axes[1]] * z, z};
  }

  Vector3<uint32_t> axes;
  Vector3<Lanes> origin;
  Vector3<Lanes> scale;
};

template <typename Lanes>
struct ShearedTriangles {
  // By corner.
  Vector3<Lanes> x, y, z;
  // Twice the area between the ray and the opposite edge.
  Vector3<Lanes> weights;

  // A row of the leaf is a `Row`: all of it, or one triangle's word.
  template <typename Row, typename RayLanes>
  [[gnu::always_inline]] static ShearedTriangles of(const Shear<RayLanes>& shear, const float* vertices,
                                                    size_t stride) {
    ShearedTriangles result;
    auto& [x, y, z, weights] = result;
#pragma GCC unroll 3
    for (size_t corner = 0; corner < 3; ++corner) {
      const auto at = [&](int axis) {
        return loadLanes<Row>(vertices + shear.axes[axis] * stride + 3 * corner * stride) - shear.origin[axis];
      };
      z[corner] = at(2);
      x[corner] = at(0) - shear.scale[0] * z[corner];
      y[corner] = at(1) - shear.scale[1] * z[corner];
    }
    weights = {x[2] * y[1] - y[2] * x[1], x[0] * y[2] - y[0] * x[2], x[1] * y[0] - y[1] * x[0]};
    return result;
  }

  // Which of `lanes` the ray's line passes through. A weight that is not 0 has its exact sign.
  [[gnu::always_inline]] uint32_t cover(uint32_t lanes) {
    const Lanes least = lesser(lesser(weights[0], weights[1]), weights[2]);
    const Lanes most = greater(greater(weights[0], weights[1]), weights[2]);
    // Positive if all have one sign, and 0 if that depends on one which is 0.
    const Lanes margin = greater(least, -most);
    lanes &= bitsOf(margin >= 0);
    if (lanes == 0) return 0;
    if (const uint32_t unsure = lanes & bitsOf(margin == 0)) [[unlikely]] {
      // The copy lets the usual path stay in registers.
      ShearedTriangles copy = *this;
      lanes &= ~copy.missesExactly(unsure);
      weights = copy.weights;
    }
    return lanes;
  }

  // Its sign gives the facing.
  Lanes area() const { return weights[0] + weights[1] + weights[2]; }
  // It is exact across a plane of constant z.
  Lanes distance(auto zScale) const {
    return (z[0] + (weights[1] * (z[1] - z[0]) + weights[2] * (z[2] - z[0])) / area()) * zScale;
  }

 private:
  // Doubles hold the products exactly. A ray that is exactly on an edge counts as moved by (e, e * e) for a tiny e, so
  // it hits just one of the triangles that share an edge or a vertex.
  [[gnu::noinline]] uint32_t missesExactly(uint32_t lanes) {
    uint32_t misses = 0;
    for (; lanes != 0; lanes &= lanes - 1) {
      const int lane = std::countr_zero(lanes);
      int signs = 0;
      for (size_t corner = 0; corner < 3; ++corner) {
        const size_t p = (corner + 2) % 3, q = (corner + 1) % 3;
        const double px = x[p][lane], py = y[p][lane], qx = x[q][lane], qy = y[q][lane];
        const double weight = px * qy - py * qx;
        weights[corner][lane] = float(weight);
        const double side = weight != 0 ? weight : py != qy ? py - qy : qx - px;
        signs += int{side > 0} - int{side < 0};
      }
      misses |= uint32_t{signs != 3 && signs != -3} << lane;
    }
    return misses;
  }
};

}  // namespace swivel::ray

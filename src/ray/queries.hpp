// Sixteen ray queries, as shaders and the traversal kernel share them.
#pragma once

#include <array>
#include <cstdint>

namespace swivel::ray {

inline constexpr uint32_t kQueryLanes = 16;

template <typename Value>
using PerLane = std::array<Value, kQueryLanes>;

// SPIR-V's ray flags.
namespace ray_flag {
inline constexpr uint32_t kOpaque = 1;
inline constexpr uint32_t kNoOpaque = 2;
inline constexpr uint32_t kTerminateOnFirstHit = 4;
inline constexpr uint32_t kSkipClosestHitShader = 8;
inline constexpr uint32_t kCullBackFacing = 0x10;
inline constexpr uint32_t kCullFrontFacing = 0x20;
inline constexpr uint32_t kCullOpaque = 0x40;
inline constexpr uint32_t kCullNoOpaque = 0x80;
inline constexpr uint32_t kSkipTriangles = 0x100;
inline constexpr uint32_t kSkipBoxes = 0x200;
}  // namespace ray_flag

// Three rows of four, as in VkTransformMatrixKHR.
using Transform = std::array<std::array<float, 4>, 3>;

// A leaf of a top-level structure. With w = worldToObject[row], and p = origin minus objectToWorld's last column, the
// object ray is (w[0] * p.x + w[1] * p.y) + w[2] * p.z, and the same of the direction.
struct Instance {
  Transform objectToWorld;
  Transform worldToObject;
  // The address of the bottom-level structure, or 0 if the instance is inactive.
  uint64_t structure;
  // InstanceId.
  uint32_t index;
  uint32_t customIndex;
  uint32_t bindingTableOffset;
  uint32_t mask;
  // VkGeometryInstanceFlagsKHR.
  uint32_t flags;
  uint32_t unused;
};

// The values are those of a committed intersection's type. A candidate's is one less.
enum class HitType : uint32_t { None, Triangle, Box };

struct Hits {
  PerLane<HitType> type;
  // Not set for a candidate box.
  PerLane<float> t;
  // The weights of a triangle's second and third vertices.
  std::array<PerLane<float>, 2> barycentrics;
  // 0 or 1: whether a triangle faces front, or a box is opaque.
  PerLane<uint32_t> isFrontOrOpaque;
  PerLane<uint32_t> primitive;
  PerLane<uint32_t> geometry;
  // Coordinate c of a triangle's vertex v is the float at vertices + (3 * v + c) * vertexStride.
  PerLane<uint32_t> vertexStride;
  PerLane<uint64_t> vertices;
  // The address of an Instance.
  PerLane<uint64_t> instance;
};

enum class Status : uint32_t { Done, Initialized, AtCandidate };

// To initialize a query, a shader sets the ray, `committed.type` to None, `committed.t` to the ray's tMax, and `status`
// to Initialized. To confirm a candidate it copies it to `committed`, with a `t` of its own for a box, which must not
// be above `committed.t`. To terminate the query it sets `status` to Done. A lane may be copied or moved.
struct alignas(64) Queries {
  // The address of a top-level structure. With 0, the ray misses.
  PerLane<uint64_t> structure;
  PerLane<uint32_t> flags;
  // Only the low 8 bits count.
  PerLane<uint32_t> cullMask;
  std::array<PerLane<float>, 3> origin;
  std::array<PerLane<float>, 3> direction;
  PerLane<float> tMin;
  PerLane<Status> status;
  Hits candidate;
  Hits committed;
  // The kernel's own: the last place visited in the top-level tree, in the bottom-level tree, and in that one's leaf.
  std::array<PerLane<uint32_t>, 3> cursor;
};

// Advances each query whose bit is set until it is Done, or AtCandidate: a box, or a triangle that is not opaque.
// Opaque triangles are committed on the way. No primitive is a candidate twice. The result and the order of candidates
// depend only on the ray and the structures. Call it under ExactFloatScope.
void proceed(Queries& queries, uint32_t lanes);

}  // namespace swivel::ray

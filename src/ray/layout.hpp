// The bytes of an acceleration structure: a Header, the nodes level by level, and the leaves. Only an Instance holds an
// address, so a structure can be moved.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "ray/queries.hpp"

namespace swivel::ray {

// The values are unlikely in memory that no build has written. Change them with the layout.
enum class Kind : uint32_t { Triangles = 0x53574201, Boxes, Instances };

inline constexpr uint32_t kNodeWidth = 8;
inline constexpr uint32_t kMaxLevels = 24;
inline constexpr uint32_t kMaxPrimitives = (1U << 29) - 1;
// Also of instances.
inline constexpr uint32_t kMaxGeometries = (1U << 24) - 1;

// A child of a node: the node's index times kNodeWidth, plus the slot.
using Entry = uint32_t;
inline constexpr Entry kNoEntry = UINT32_MAX;

struct Node {
  static constexpr uint32_t kLeaf = 1U << 31;
  static constexpr uint32_t kSlotBits = 3;

  // The lower bounds in x, y and z, and then the upper ones. An unused slot has infinity and -infinity.
  std::array<std::array<float, kNodeWidth>, 6> planes;
  // A node's index, or kLeaf plus the number of primitives in all earlier leaves.
  std::array<uint32_t, kNodeWidth> children;
  // For each octant of directions, whose bits are the negative axes: the slots from farthest to nearest.
  std::array<std::array<uint8_t, kSlotBits>, 8> orders;
  // Four bits a slot, which are 0 unless it is a leaf.
  uint32_t leafSizes;
  Entry parent;

  uint32_t leafSize(uint32_t slot) const { return leafSizes >> 4 * slot & 15; }
};
static_assert(sizeof(Node) == 256);

// A leaf of triangles or boxes is rows of one word for each of its primitives. A box has only the first two rows.
namespace row {
inline constexpr uint32_t kPrimitive = 0;
inline constexpr uint32_t kGeometry = 1;
inline constexpr uint32_t kVertices = 2;
inline constexpr uint32_t kCount = kVertices + 9;
}  // namespace row

// Set in both indices. Vectors that overlap them then hold normal floats, where subnormal ones would be slow.
inline constexpr uint32_t kIndexTag = 1U << 30;
inline constexpr uint32_t kOpaqueGeometry = kMaxGeometries + 1;

constexpr uint32_t maxLeafSize(Kind kind) { return kind == Kind::Triangles ? 8 : 1; }
constexpr size_t primitiveBytes(Kind kind) {
  return kind == Kind::Instances ? sizeof(Instance) : 4 * (kind == Kind::Triangles ? row::kCount : row::kVertices);
}

struct Header {
  // A row is loaded as a whole vector, however short it is.
  static constexpr size_t kTailBytes = 32;

  Kind kind;
  uint32_t geometryCount;
  // With and without the inactive ones.
  uint32_t inputCount;
  uint32_t primitiveCount;
  uint32_t nodeCount;
  uint32_t levelCount;
  // The first node of each level, and then nodeCount. The root is node 0.
  std::array<uint32_t, kMaxLevels + 2> levelStarts;

  bool isBottomLevel() const { return kind == Kind::Triangles || kind == Kind::Boxes; }
  bool isBuilt() const { return isBottomLevel() || kind == Kind::Instances; }
  size_t bytes() const {
    return sizeof(Header) + nodeCount * sizeof(Node) + primitiveCount * primitiveBytes(kind) + kTailBytes;
  }

  Node* nodes() { return reinterpret_cast<Node*>(this + 1); }
  const Node* nodes() const { return reinterpret_cast<const Node*>(this + 1); }
  // `child` is one of a Node's.
  std::byte* leaf(uint32_t child) {
    return reinterpret_cast<std::byte*>(nodes() + nodeCount) + (child & ~Node::kLeaf) * primitiveBytes(kind);
  }
  const std::byte* leaf(uint32_t child) const { return const_cast<Header*>(this)->leaf(child); }
};
static_assert(sizeof(Header) == 128);

inline const Header* headerAt(uint64_t address) { return reinterpret_cast<const Header*>(address); }

}  // namespace swivel::ray

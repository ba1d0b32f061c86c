// Fills in a tree's primitives and boxes, from the bottom up.
#include "ray/chunks.hpp"
#include "ray/primitives.hpp"
#include "ray/structure.hpp"

namespace swivel::ray {
namespace {

constexpr uint32_t kNodesAChunk = 32;
constexpr uint32_t kFitsInCache = 8192;

class Refitter {
 public:
  Refitter(const BuildInput& input, Header& header) : geometries_(input.geometries), header_(header) {}

  bool run() {
    for (uint32_t level = header_.levelCount; level-- > 0;) {
      const Chunks chunks{header_.levelStarts[level], header_.levelStarts[level + 1], kNodesAChunk};
      chunks.forEach([&](uint32_t, uint32_t begin, uint32_t end) {
        const std::span nodes(header_.nodes() + begin, end - begin);
        if (header_.primitiveCount > kFitsInCache) prefetchInputs(nodes);
        for (Node& node : nodes) refitNode(node);
      });
    }
    return !strays_;
  }

 private:
  // Calls visit(leaf, its size) for each.
  void forEachLeaf(std::span<const Node> nodes, const auto& visit) const {
    for (const Node& node : nodes) {
      for (uint32_t slot = 0; slot < kNodeWidth; ++slot) {
        if (const uint32_t size = node.leafSize(slot)) visit(header_.leaf(node.children[slot]), size);
      }
    }
  }

  struct Source {
    const Geometry& geometry;
    uint32_t primitive;
  };
  Source sourceOf(const std::byte* leaf, uint32_t size, uint32_t index) const {
    const auto* words = reinterpret_cast<const uint32_t*>(leaf) + index;
    return {geometries_[words[row::kGeometry * size] & kMaxGeometries], words[row::kPrimitive * size] & kMaxPrimitives};
  }

  // A leaf leads to indices, and those to vertices, anywhere in memory. A pass for each step overlaps the cache misses.
  void prefetchInputs(std::span<const Node> nodes) const {
    forEachLeaf(nodes, [&](const std::byte* leaf, uint32_t size) {
      for (size_t line = 0; line < size * primitiveBytes(header_.kind); line += 64) __builtin_prefetch(leaf + line);
    });
    if (header_.kind == Kind::Instances) {
      return forEachLeaf(nodes, [&](const std::byte* leaf, uint32_t) {
        __builtin_prefetch(geometries_[0].instances[reinterpret_cast<const Instance*>(leaf)->index].description);
      });
    }
    if (header_.kind != Kind::Triangles) return;
    const auto forEachTriangle = [&](const auto& visit) {
      forEachLeaf(nodes, [&](const std::byte* leaf, uint32_t size) {
        for (uint32_t index = 0; index < size; ++index) {
          const auto [geometry, primitive] = sourceOf(leaf, size, index);
          if (primitive < geometry.primitiveCount) visit(geometry, size_t{3} * primitive);
        }
      });
    };
    forEachTriangle([](const Geometry& geometry, size_t corner) {
      __builtin_prefetch(geometry.indices + corner * geometry.indexBytes);
    });
    forEachTriangle([](const Geometry& geometry, size_t first) {
      for (size_t corner = first; corner < first + 3; ++corner)
        __builtin_prefetch(geometry.elements + geometry.vertexOf(corner) * geometry.stride);
    });
  }

  // The nodes below it have set their own slots.
  void refitNode(Node& node) {
    Box all;
    for (uint32_t slot = 0; slot < kNodeWidth; ++slot) {
      const uint32_t size = node.leafSize(slot);
      const Box box = size == 0 ? boundsOf(node, slot) : refitLeaf(header_.leaf(node.children[slot]), size);
      setBounds(node, slot, box);
      all.add(box);
    }
    if (node.parent != kNoEntry) setBounds(header_.nodes()[node.parent / kNodeWidth], node.parent % kNodeWidth, all);
  }

  Box refitLeaf(std::byte* leaf, uint32_t size) {
    if (header_.kind == Kind::Instances) return refitInstance(*reinterpret_cast<Instance*>(leaf));
    Box box;
    for (uint32_t index = 0; index < size; ++index) {
      const auto [geometry, primitive] = sourceOf(leaf, size, index);
      if (primitive >= geometry.primitiveCount) {
        strays_.store(true, std::memory_order_relaxed);
      } else if (header_.kind == Kind::Boxes) {
        box = boxOf(geometry, primitive);
      } else {
        float* coordinates = reinterpret_cast<float*>(leaf) + row::kVertices * size + index;
        box.add(storeTriangle(triangleOf(geometry, primitive, strays_), coordinates, size));
      }
    }
    return padded(box);
  }

  Box refitInstance(Instance& instance) const {
    instance = instanceOf(geometries_[0], instance.index);
    return boundsOf(geometries_[0].instances[instance.index]);
  }

  // Gives its bounds.
  static Box storeTriangle(const Triangle& triangle, float* coordinates, uint32_t stride) {
    for (uint32_t corner = 0; corner < 3; ++corner) {
      for (uint32_t axis = 0; axis < 3; ++axis) coordinates[(3 * corner + axis) * stride] = triangle[corner][axis];
    }
    const Box box = exactBoundsOf(triangle);
    // A line along an axis must never be hit, but the rounding of the test could give it an area.
    const auto isFlat = box.low == box.high;
    if (isActive(triangle) && isFlat[0] + isFlat[1] + isFlat[2] > -2) return box;
    coordinates[0] = std::numeric_limits<float>::quiet_NaN();
    return {};
  }

  std::span<const Geometry> geometries_;
  Header& header_;
  std::atomic<bool> strays_ = false;
};

}  // namespace

bool refit(const BuildInput& input, Header& structure) { return Refitter(input, structure).run(); }

}  // namespace swivel::ray

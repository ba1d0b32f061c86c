// Chooses the tree's shape, from the top down. A refit then fills in its boxes and vertices.
#include <algorithm>
#include <cassert>
#include <optional>
#include <utility>
#include <vector>

#include "base/geometry.hpp"
#include "ray/chunks.hpp"
#include "ray/primitives.hpp"
#include "ray/splitter.hpp"
#include "ray/structure.hpp"

namespace swivel::ray {
namespace {

constexpr uint32_t kPrimitivesAChunk = 4096;
constexpr uintptr_t kScratchAlignment = 64;
// From here on clusters are cut in equal parts, which ends any tree in ten more levels.
constexpr uint32_t kLastLevelByArea = kMaxLevels - 12;
// The heuristic sees boxes cut to this, so that their areas are finite.
constexpr float kFarthest = 0x1p48F;

// References

// None if the primitive is inactive.
std::optional<Box> roughBoundsOf(Kind kind, const Geometry& geometry, uint32_t primitive, std::atomic<bool>& strays) {
  if (kind == Kind::Triangles) {
    const Triangle triangle = triangleOf(geometry, primitive, strays);
    return isActive(triangle) ? std::optional(exactBoundsOf(triangle)) : std::nullopt;
  }
  if (kind == Kind::Boxes) {
    const Box box = boxOf(geometry, primitive);
    return box.low[0] == box.low[0] ? std::optional(box) : std::nullopt;
  }
  const Geometry::InstanceSource& instance = geometry.instances[primitive];
  if (!instance.structure) return {};
  const Box box = boundsOf(instance);
  const Point origin = transformed(instance.description, Point{});
  return box.isEmpty() ? Box{origin, origin} : box;
}

Reference referenceOf(Box box, uint32_t primitive, uint32_t geometry, bool isOpaque) {
  box = box.clamped(kFarthest);
  box.low[3] = std::bit_cast<float>(primitive | kIndexTag);
  box.high[3] = std::bit_cast<float>(geometry | (isOpaque ? kOpaqueGeometry : 0) | kIndexTag);
  return {box};
}

// Lists the active primitives, in their order.
Cluster listReferences(const BuildInput& input, Reference* references, std::atomic<bool>& strays) {
  std::vector<uint32_t> starts{0};
  for (const Geometry& geometry : input.geometries) starts.push_back(starts.back() + geometry.primitiveCount);
  const Chunks chunks{0, starts.back(), kPrimitivesAChunk};
  std::vector<Cluster> parts(chunks.count());
  chunks.forEach([&](uint32_t chunk, uint32_t begin, uint32_t end) {
    Cluster part{.begin = begin, .end = begin};
    auto index = uint32_t(std::ranges::upper_bound(starts, begin) - starts.begin() - 1);
    for (uint32_t next = begin; next < end; ++next) {
      while (next == starts[index + 1]) ++index;
      const Geometry& geometry = input.geometries[index];
      const std::optional<Box> box = roughBoundsOf(input.kind, geometry, next - starts[index], strays);
      if (!box) continue;
      const Reference reference = referenceOf(*box, next - starts[index], index, geometry.isOpaque);
      part.centroids.add({reference.centroid(), reference.centroid()});
      references[part.end++] = reference;
    }
    parts[chunk] = part;
  });
  Cluster all;
  for (const Cluster& part : parts) {
    if (part.begin != all.end) std::copy(references + part.begin, references + part.end, references + all.end);
    all.end += part.size();
    all.centroids.add(part.centroids);
  }
  return all;
}

// Nodes

// Follows a node's splits: a ray meets the two halves of each in the order of its direction along the axis.
class ChildOrder {
 public:
  // The second half takes the first unused slot.
  void split(uint32_t slot, uint32_t second, uint32_t axis) {
    const Positions old = positions_[slot];
    for (uint32_t other = 0; other < second; ++other) positions_[other] -= positions_[other] > old;
    const Positions isNegative = kOctants >> int8_t(axis) & 1;
    positions_[slot] = old + 1 - isNegative;
    positions_[second] = old + isNegative;
  }

  void writeTo(Node& node, uint32_t childCount) const {
    for (uint32_t octant = 0; octant < node.orders.size(); ++octant) {
      uint32_t order = 0;
      for (uint32_t slot = 0; slot < kNodeWidth; ++slot) {
        order |= slot << Node::kSlotBits * (slot < childCount ? positions_[slot][octant] : slot);
      }
      std::memcpy(&node.orders[octant], &order, sizeof node.orders[octant]);
    }
  }

 private:
  // For each octant, counted from the farthest child.
  using Positions = int8_t __attribute__((vector_size(8)));
  static constexpr Positions kOctants{0, 1, 2, 3, 4, 5, 6, 7};

  std::array<Positions, kNodeWidth> positions_{};
};

class TreeBuilder {
 public:
  TreeBuilder(Header& header, const ReferenceArrays& arrays)
      : header_(header), arrays_(arrays), maxLeaf_(maxLeafSize(header.kind)), blockSize_((maxLeaf_ + 1) / 2) {}

  // Afterwards the first array has the references in the order of the leaves.
  void build(const Cluster& all) {
    for (Level level{{all, kNoEntry}}; !level.empty(); level = buildLevel(level)) {
      assert(header_.levelCount < kMaxLevels);
      header_.nodeCount += uint32_t(level.size());
      header_.levelStarts[++header_.levelCount] = header_.nodeCount;
    }
  }

 private:
  struct PendingNode {
    Cluster cluster;
    Entry parent;
  };
  using Level = std::vector<PendingNode>;

  // Gives the next level.
  Level buildLevel(const Level& level) const {
    // Runs of nodes that have enough primitives to be worth a worker.
    std::vector<uint32_t> starts{0};
    for (uint32_t index = 0, primitives = 0; index < level.size(); ++index) {
      primitives += level[index].cluster.size();
      if (primitives < kPrimitivesAChunk / 4 && index + 1 < level.size()) continue;
      starts.push_back(index + 1);
      primitives = 0;
    }
    const uint32_t firstNode = header_.nodeCount - uint32_t(level.size());
    std::vector<Level> parts(starts.size() - 1);
    Chunks{0, uint32_t(parts.size()), 1}.forEach([&](uint32_t run, uint32_t, uint32_t) {
      for (uint32_t index = starts[run]; index < starts[run + 1]; ++index) {
        buildNode(firstNode + index, level[index], parts[run]);
      }
    });
    Level next;
    for (const Level& part : parts) next.insert(next.end(), part.begin(), part.end());
    return next;
  }

  bool splitsByArea() const { return header_.levelCount <= kLastLevelByArea; }

  // Those that cannot be leaves come first, so a node with an unused slot has only leaves.
  const Cluster* nextToSplit(std::span<const Cluster> children) const {
    const Cluster& best = *std::ranges::max_element(children, {}, [&](const Cluster& child) {
      const int need = int{child.size() > blockSize_} + int{child.size() > maxLeaf_};
      return std::pair(need, splitsByArea() ? child.halfArea : float(child.size()));
    });
    return best.size() > blockSize_ ? &best : nullptr;
  }

  void buildNode(uint32_t index, const PendingNode& pending, Level& next) const {
    std::array<Cluster, kNodeWidth> children{pending.cluster};
    ChildOrder order;
    uint32_t count = 1;
    for (const Cluster* chosen; count < kNodeWidth && (chosen = nextToSplit({children.data(), count})); ++count) {
      const Split split = splitsByArea() ? splitByArea(arrays_, *chosen, blockSize_) : splitInHalf(*chosen);
      const auto slot = uint32_t(chosen - children.data());
      children[slot] = split.halves[0];
      children[count] = split.halves[1];
      order.split(slot, count, split.axis);
    }

    Node& node = header_.nodes()[index] = {.parent = pending.parent};
    if (index != 0) header_.nodes()[node.parent / kNodeWidth].children[node.parent % kNodeWidth] = index;
    order.writeTo(node, count);
    for (uint32_t slot = 0; slot < kNodeWidth; ++slot) {
      setBounds(node, slot, {});
      const Cluster& child = children[slot];
      if (child.size() > maxLeaf_) {
        next.push_back({child, index * kNodeWidth + slot});
        continue;
      }
      node.children[slot] = Node::kLeaf | child.begin;
      node.leafSizes |= child.size() << 4 * slot;
      if (child.array != 0) std::copy_n(arrays_[1] + child.begin, child.size(), arrays_[0] + child.begin);
    }
  }

  Header& header_;
  ReferenceArrays arrays_;
  uint32_t maxLeaf_;
  uint32_t blockSize_;
};

// Leaves

void nameLeaf(Header& header, uint32_t child, uint32_t size, const Reference* references) {
  references += child & ~Node::kLeaf;
  auto* words = reinterpret_cast<uint32_t*>(header.leaf(child));
  for (uint32_t index = 0; index < size; ++index) {
    if (header.kind == Kind::Instances) {
      reinterpret_cast<Instance*>(words)->index = references[index].primitive() & kMaxPrimitives;
    } else {
      words[row::kPrimitive * size + index] = references[index].primitive();
      words[row::kGeometry * size + index] = references[index].geometry();
    }
  }
}

// Writes which primitives they hold.
void nameLeaves(Header& header, const Reference* references) {
  Chunks{0, header.nodeCount, 256}.forEach([&](uint32_t, uint32_t begin, uint32_t end) {
    for (const Node& node : std::span(header.nodes() + begin, end - begin)) {
      for (uint32_t slot = 0; slot < kNodeWidth; ++slot) {
        nameLeaf(header, node.children[slot], node.leafSize(slot), references);
      }
    }
  });
  std::memset(header.leaf(header.primitiveCount), 0, Header::kTailBytes);
}

}  // namespace

uint32_t BuildInput::primitiveCount() const {
  uint32_t count = 0;
  for (const Geometry& geometry : geometries) count += geometry.primitiveCount;
  return count;
}

// A node has either eight children, or only leaves. The second kind has more primitives than fit in a leaf, and the
// first kind adds at most one node for each seven of those.
size_t maxStructureBytes(Kind kind, uint64_t primitiveCount) {
  const uint64_t nodes = primitiveCount * kNodeWidth / ((kNodeWidth - 1) * (maxLeafSize(kind) + 1)) + 1;
  return sizeof(Header) + nodes * sizeof(Node) + primitiveCount * primitiveBytes(kind) + Header::kTailBytes;
}

size_t scratchBytes(uint64_t primitiveCount) { return 2 * primitiveCount * sizeof(Reference) + kScratchAlignment; }

bool build(const BuildInput& input, Header& structure, std::byte* scratch) {
  const uint32_t count = input.primitiveCount();
  auto* references = reinterpret_cast<Reference*>(alignUp(reinterpret_cast<uintptr_t>(scratch), kScratchAlignment));
  std::atomic<bool> strays = false;
  const Cluster all = listReferences(input, references, strays);
  structure = {input.kind, uint32_t(input.geometries.size()), count, all.size()};
  TreeBuilder(structure, {references, references + count}).build(all);
  nameLeaves(structure, references);
  return refit(input, structure) && !strays;
}

}  // namespace swivel::ray

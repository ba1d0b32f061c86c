// Traces rays that point the same way together, each box or triangle against sixteen rays at once. A frustum around
// them picks a node's children; each ray's own test then decides, so it visits just what it would have alone.
#pragma once

#include "ray/traversal/rules.hpp"
#include "ray/traversal/stack.isa.hpp"

namespace swivel::ray {

inline IntLanes maskOf(uint32_t lanes) { return (splat(int32_t(lanes)) & splat(1) << kLaneNumbers) != 0; }

template <typename Lanes, typename Value>
[[gnu::always_inline]] inline void setLanes(PerLane<Value>& row, uint32_t lanes, Lanes values) {
  static_assert(sizeof(Value) == sizeof(int32_t));
  storeLanes(&row, maskOf(lanes) ? values : loadLanes<Lanes>(&row));
}

template <typename Value>
[[gnu::always_inline]] inline void fillLanes(PerLane<Value>& row, uint32_t lanes, Value value) {
  if constexpr (sizeof(Value) == sizeof(int32_t)) {
    setLanes(row, lanes, splat(int32_t(value)));
  } else {
    using Longs = uint64_t __attribute__((vector_size(64)));
    constexpr Longs kBits{1, 2, 4, 8, 16, 32, 64, 128};
    for (size_t half = 0; half < kQueryLanes; half += 8) {
      const auto isSet = (broadcast<Longs>(uint64_t{lanes >> half}) & kBits) != 0;
      storeLanes(&row[half], isSet ? broadcast<Longs>(value) : loadLanes<Longs>(&row[half]));
    }
  }
}

// The lanes of `lanes` that have the same key as the first of them.
inline uint32_t likeFirst(IntLanes keys, uint32_t lanes) {
  return lanes & bitsOf(keys == keys[std::countr_zero(lanes)]);
}

// Rays of one octant, in one tree.
class Beam {
 public:
  Beam(const Queries& queries, const Header& tree, const Ray<FloatLanes>& ray, uint32_t lanes, uint32_t octant)
      : tree_(tree), order_(octant) {
    for (size_t axis = 0; axis < 3; ++axis) {
      reciprocals_[axis] = reciprocal(ray.direction[axis]);
      slabs_.nearScale[axis] = reciprocals_[axis] * kNearScale;
      slabs_.farScale[axis] = reciprocals_[axis] * kFarScale;
    }
    slabs_.nearOrigin = slabs_.farOrigin = ray.origin;
    slabs_.tMin = boxLimit(loadLanes<FloatLanes>(&queries.tMin));
    renewLimit(queries);
    if (tree.nodeCount > 1) boundByFrustum(lanes);
    push(0);
  }

  const Vector3<FloatLanes>& reciprocals() const { return reciprocals_; }
  void renewLimit(const Queries& queries) { slabs_.tMax = boxLimit(loadLanes<FloatLanes>(&queries.committed.t)); }

  bool isEmpty() const { return size_ == 0; }
  Entry pop() { return entries_[--size_]; }
  const Node& nodeOf(Entry entry) const { return tree_.nodes()[entry / kNodeWidth]; }

  [[gnu::always_inline]] uint32_t lanesThatHit(Entry entry) const {
    const auto [near, far] = slabs_.clip<FloatLanes, float>(order_, &nodeOf(entry).planes[0][entry % kNodeWidth]);
    return bitsOf(near <= far);
  }

  [[gnu::always_inline]] void push(uint32_t nodeIndex) {
    const Node& node = tree_.nodes()[nodeIndex];
    // A lone node is not worth a frustum. This picks the slots that are in use.
    std::array bounds{loadLanes<Floats8>(&node.planes[0]), loadLanes<Floats8>(&node.planes[3])};
    if (tree_.nodeCount > 1) bounds = frustum_.clip<Floats8, Floats8>(order_, node.planes[0].data());
    std::array<float, kNodeWidth> unused;
    size_ += pushChildren(nodeIndex, slotsInOrder(node, order_.octant), bounds[0] <= bounds[1], kAllSlots, bounds[0],
                          &entries_[size_], unused.data());
  }

 private:
  // The greatest lane of each.
  static Floats8 maxima(const std::array<FloatLanes, 8>& rows) {
    // Each step halves the lanes of a row, and puts two vectors into one.
    const auto fold = [](FloatLanes a, FloatLanes b) {
      return greater(__builtin_shufflevector(a, b, 0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30),
                     __builtin_shufflevector(a, b, 1, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23, 25, 27, 29, 31));
    };
    const FloatLanes pairs = fold(fold(fold(rows[0], rows[1]), fold(rows[2], rows[3])),
                                  fold(fold(rows[4], rows[5]), fold(rows[6], rows[7])));
    const FloatLanes all = fold(pairs, pairs);
    return __builtin_shufflevector(all, all, 0, 1, 2, 3, 4, 5, 6, 7);
  }

  // Rounding is monotonic, so no ray enters a box before the frustum does, or leaves it later.
  void boundByFrustum(uint32_t lanes) {
    const IntLanes mask = maskOf(lanes);
    const auto own = [&](FloatLanes values) {
      return mask ? values : broadcast<FloatLanes>(-std::numeric_limits<float>::infinity());
    };
    // The least lane is found as the greatest of the negated ones.
    std::array<FloatLanes, 8> nears, fars;
    Vector3<float> signs;
    for (size_t axis = 0; axis < 3; ++axis) {
      signs[axis] = 1 - 2 * float(order_.octant >> axis & 1);
      nears[axis] = own(slabs_.nearOrigin[axis] * signs[axis]);
      fars[axis] = own(slabs_.farOrigin[axis] * -signs[axis]);
      nears[3 + axis] = own(slabs_.nearScale[axis] * -signs[axis]);
      fars[3 + axis] = own(slabs_.farScale[axis] * signs[axis]);
    }
    nears[6] = nears[7] = own(-slabs_.tMin);
    fars[6] = fars[7] = own(slabs_.tMax);
    const Floats8 near = maxima(nears), far = maxima(fars);
    for (size_t axis = 0; axis < 3; ++axis) {
      frustum_.nearOrigin[axis] = near[axis] * signs[axis];
      frustum_.farOrigin[axis] = far[axis] * -signs[axis];
      frustum_.nearScale[axis] = near[3 + axis] * -signs[axis];
      frustum_.farScale[axis] = far[3 + axis] * signs[axis];
    }
    frustum_.tMin = -near[6];
    frustum_.tMax = far[6];
  }

  Slabs<FloatLanes> slabs_;
  Vector3<FloatLanes> reciprocals_;
  const Header& tree_;
  PlaneOrder order_;
  Slabs<float> frustum_;
  uint32_t size_ = 0;
  std::array<Entry, kStackEntries> entries_;
};

// Rays that start in one structure, with the same octant, flags and cull mask.
class Packet {
 public:
  Packet(Queries& queries, const Ray<FloatLanes>& ray, uint32_t lanes)
      : queries_(queries), world_(ray), first_(std::countr_zero(lanes)), running_(lanes) {}

  // Gives the lanes that have drifted apart. They have a cursor, as at a candidate.
  uint32_t trace(uint32_t octant) {
    fillLanes(queries_.status, running_, Status::Done);
    const Header& tree = *headerAt(queries_.structure[first_]);
    Beam beam(queries_, tree, world_, running_, octant);
    walk(beam, running_, [&](Entry entry, uint32_t child, uint32_t lanes) {
      visitInstance(entry, *reinterpret_cast<const Instance*>(tree.leaf(child)), lanes);
    });
    return released_;
  }

 private:
  // A step of the packet costs as much as this many of a single ray.
  static constexpr int kBreakEven = 2;
  static constexpr int kMostCredit = 48;

  // The primitives that a Beam's lanes have come to.
  struct Leaf {
    Entry entry;
    const uint32_t* words;
    uint32_t size;
  };

  // Calls visitLeaf(entry, child, the lanes that hit it).
  [[gnu::always_inline]] void walk(Beam& beam, uint32_t lanes, const auto& visitLeaf) {
    while (!beam.isEmpty()) {
      const Entry entry = beam.pop();
      const uint32_t hits = beam.lanesThatHit(entry) & lanes;
      const uint32_t child = beam.nodeOf(entry).children[entry % kNodeWidth];
      credit_ = std::min(credit_ + std::popcount(hits) - kBreakEven, kMostCredit);
      if (hits != 0) {
        if ((child & Node::kLeaf) == 0) {
          beam.push(child);
          continue;
        }
        visitLeaf(entry, child, hits);
        if ((lanes &= running_) == 0) return;
        beam.renewLimit(queries_);
      }
      if (credit_ < 0) [[unlikely]] {
        if (!beam.isEmpty()) release(lanes, entry);
        return;
      }
    }
  }

  void release(uint32_t lanes, Entry entry) {
    released_ |= lanes;
    stop(lanes, entry, kNodeWidth);
  }

  void stop(uint32_t lanes, Entry entry, uint32_t nextTriangle) {
    running_ &= ~lanes;
    fillLanes(queries_.status, lanes, Status::AtCandidate);
    fillLanes(queries_.cursor[cursor::kTop], lanes, instance_ ? instanceEntry_ : entry);
    fillLanes(queries_.cursor[cursor::kBottom], lanes, instance_ ? entry : kNoEntry);
    fillLanes(queries_.cursor[cursor::kTriangle], lanes, nextTriangle);
  }

  void visitInstance(Entry entry, const Instance& instance, uint32_t lanes) {
    const Header* tree = structureToEnter(instance, queries_.flags[first_], queries_.cullMask[first_]);
    if (!tree) return;
    instance_ = &instance;
    instanceEntry_ = entry;
    rules_ = Rules(queries_.flags[first_], instance);
    const Ray<FloatLanes> ray = world_.inside(instance);
    const IntLanes keys = ray.octant() | ray.longestAxis() << 3;
    for (lanes &= bitsOf(ray.isFinite()); lanes != 0;) {
      const uint32_t group = likeFirst(keys, lanes);
      const auto key = uint32_t(keys[std::countr_zero(lanes)]);
      traceBottom(*tree, ray, group, key & 7, key >> 3);
      lanes &= ~group;
    }
    instance_ = nullptr;
  }

  void traceBottom(const Header& tree, const Ray<FloatLanes>& ray, uint32_t lanes, uint32_t octant,
                   uint32_t longestAxis) {
    Beam beam(queries_, tree, ray, lanes, octant);
    const Shear<FloatLanes> shear(ray, beam.reciprocals(), longestAxis);
    walk(beam, lanes, [&](Entry entry, uint32_t child, uint32_t hits) {
      const Leaf leaf{entry, reinterpret_cast<const uint32_t*>(tree.leaf(child)),
                      beam.nodeOf(entry).leafSize(entry % kNodeWidth)};
      if (tree.kind == Kind::Boxes) return visitBox(leaf, hits);
      for (uint32_t index = 0; index < leaf.size; ++index) visitTriangle(shear, leaf, index, hits & running_);
    });
  }

  void visitBox(const Leaf& leaf, uint32_t lanes) {
    const bool isOpaque = rules_.isOpaque(leaf.words[row::kGeometry]);
    if (rules_.cullsOpacity(isOpaque)) return;
    record(queries_.candidate, lanes, HitType::Box, leaf, 0);
    fillLanes(queries_.candidate.isFrontOrOpaque, lanes, uint32_t{isOpaque});
    stop(lanes, leaf.entry, 1);
  }

  [[gnu::always_inline]] void visitTriangle(const Shear<FloatLanes>& shear, const Leaf& leaf, uint32_t index,
                                            uint32_t lanes) {
    const float* vertices = reinterpret_cast<const float*>(leaf.words) + row::kVertices * leaf.size + index;
    auto triangle = ShearedTriangles<FloatLanes>::of<float>(shear, vertices, leaf.size);
    lanes = triangle.cover(lanes);
    if (lanes == 0) return;
    const FloatLanes t = triangle.distance(shear.scale[2]), area = triangle.area();
    lanes &= bitsOf((t > loadLanes<FloatLanes>(&queries_.tMin)) & (t < loadLanes<FloatLanes>(&queries_.committed.t)));
    const uint32_t fronts = bitsOf((area > 0) == (shear.scale[2] > 0)) ^ -uint32_t{rules_.flipsFacing()};
    lanes &= (rules_.cullsFace(true) ? 0 : fronts) | (rules_.cullsFace(false) ? 0 : ~fronts);
    const bool isOpaque = rules_.isOpaque(leaf.words[row::kGeometry * leaf.size + index]);
    if (lanes == 0 || rules_.cullsOpacity(isOpaque)) return;

    Hits& hit = isOpaque ? queries_.committed : queries_.candidate;
    record(hit, lanes, HitType::Triangle, leaf, index);
    setLanes(hit.t, lanes, t);
    setLanes(hit.barycentrics[0], lanes, triangle.weights[1] / area);
    setLanes(hit.barycentrics[1], lanes, triangle.weights[2] / area);
    setLanes(hit.isFrontOrOpaque, lanes, maskOf(fronts) & 1);
    if (!isOpaque) return stop(lanes, leaf.entry, index + 1);
    if (rules_.endsAtFirstHit()) running_ &= ~lanes;
  }

  [[gnu::always_inline]] void record(Hits& hit, uint32_t lanes, HitType type, const Leaf& leaf, uint32_t index) const {
    const uint32_t* words = leaf.words + index;
    fillLanes(hit.type, lanes, type);
    fillLanes(hit.primitive, lanes, words[row::kPrimitive * leaf.size] & kMaxPrimitives);
    fillLanes(hit.geometry, lanes, words[row::kGeometry * leaf.size] & kMaxGeometries);
    fillLanes(hit.vertexStride, lanes, leaf.size * uint32_t{sizeof(float)});
    fillLanes(hit.vertices, lanes, reinterpret_cast<uint64_t>(words + row::kVertices * leaf.size));
    fillLanes(hit.instance, lanes, reinterpret_cast<uint64_t>(instance_));
  }

  Queries& queries_;
  const Ray<FloatLanes>& world_;
  int first_;
  uint32_t running_;
  uint32_t released_ = 0;
  // How far the packet is ahead of single rays.
  int credit_ = kMostCredit;
  // Null in the top-level tree.
  const Instance* instance_ = nullptr;
  Entry instanceEntry_ = kNoEntry;
  Rules rules_{};
};

}  // namespace swivel::ray

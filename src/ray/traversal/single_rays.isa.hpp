// Traces rays one by one, each against eight boxes or triangles at once. The rays take turns at single steps, so that
// one's cache misses and long chains of instructions overlap with the others' work.
#pragma once

#include "ray/traversal/rules.hpp"
#include "ray/traversal/stack.isa.hpp"

namespace swivel::ray {

// The state of one ray.
class Walker {
 public:
  // What it has to do next.
  enum Step : uint32_t { kNode, kLeaf, kEndOfTree, kStopped };

  Step start(Queries& queries, uint32_t lane) {
    queries_ = &queries;
    lane_ = lane;
    slabs_.tMin = boxLimit(queries.tMin[lane]);
    slabs_.tMax = boxLimit(queries.committed.t[lane]);
    size_ = 0;
    const bool resumes = queries.status[lane] == Status::AtCandidate;
    queries.status[lane] = Status::Done;
    enterWorld();
    markEnd();
    child_ = 0;
    return resumes ? resume() : kNode;
  }

  [[gnu::always_inline]] Step visitNode() {
    push(child_, kAllSlots);
    return pop();
  }

  [[gnu::always_inline]] Step visitLeaf() {
    if (tree_->kind == Kind::Triangles) return visitTriangles(0);
    return tree_->kind == Kind::Boxes ? visitBox() : visitInstance();
  }

  Step leaveTree() {
    if (!instance_ || size_ == 1) return kStopped;
    enterWorld();
    return pop();
  }

 private:
  using Floats4 = float __attribute__((vector_size(16)));

  Ray<float> worldRay() const {
    const auto at = [&](const auto& rows) { return Vector3<float>{rows[0][lane_], rows[1][lane_], rows[2][lane_]}; };
    return {at(queries_->origin), at(queries_->direction)};
  }

  // Gives the reciprocals of the direction.
  Vector3<float> enter(const Header& tree, const Ray<float>& ray) {
    tree_ = &tree;
    leaves_ = tree.leaf(0);
    leafScale_ = uint32_t(primitiveBytes(tree.kind));
    order_ = PlaneOrder(ray.octant());
    const Floats4 inverse = reciprocal(Floats4{ray.direction[0], ray.direction[1], ray.direction[2], 1});
    slabs_.nearOrigin = slabs_.farOrigin = ray.origin;
    for (size_t axis = 0; axis < 3; ++axis) {
      slabs_.nearScale[axis] = inverse[axis] * kNearScale;
      slabs_.farScale[axis] = inverse[axis] * kFarScale;
    }
    return {inverse[0], inverse[1], inverse[2]};
  }

  void enterWorld() {
    instance_ = nullptr;
    enter(*headerAt(queries_->structure[lane_]), worldRay());
  }

  // The one at `entry_`. False if the ray passes it by.
  bool enterInstance() {
    const auto& instance = *reinterpret_cast<const Instance*>(leaf());
    const Header* tree = structureToEnter(instance, queries_->flags[lane_], queries_->cullMask[lane_]);
    if (!tree) return false;
    const Ray<float> ray = worldRay().inside(instance);
    if (!ray.isFinite()) return false;
    instance_ = &instance;
    instanceEntry_ = entry_;
    rules_ = Rules(queries_->flags[lane_], instance);
    shear_ = Shear<float>(ray, enter(*tree, ray), ray.longestAxis());
    markEnd();
    return true;
  }

  // The stack

  const Node& nodeOf(Entry entry) const { return tree_->nodes()[entry / kNodeWidth]; }
  const std::byte* leaf() const { return leaves_ + size_t{child_ & ~Node::kLeaf} * leafScale_; }

  void markEnd() {
    entries_[size_] = kNoEntry;
    distances_[size_++] = 0;
  }

  [[gnu::always_inline]] void push(uint32_t nodeIndex, uint32_t positions) {
    const Node& node = tree_->nodes()[nodeIndex];
    const auto [near, far] = slabs_.clip<Floats8, Floats8>(order_, node.planes[0].data());
    const uint32_t size = size_;
    size_ = size + pushChildren(nodeIndex, slotsInOrder(node, order_.octant), near <= far, positions, near,
                                &entries_[size], &distances_[size]);
  }

  void moveTo(Entry entry) {
    entry_ = entry;
    child_ = nodeOf(entry).children[entry % kNodeWidth];
  }

  [[gnu::always_inline]] Step pop() {
    uint32_t top = size_ - 1;
    while (distances_[top] > slabs_.tMax) --top;
    size_ = top;
    if (entries_[top] == kNoEntry) return kEndOfTree;
    moveTo(entries_[top]);
    const bool isLeaf = child_ & Node::kLeaf;
    const uintptr_t ofNode = uintptr_t(tree_->nodes()) + child_ * sizeof(Node);
    const uintptr_t next = ofNode ^ ((ofNode ^ uintptr_t(leaf())) & -uintptr_t{isLeaf});
    for (size_t line = 0; line < sizeof(Node); line += 64) __builtin_prefetch(reinterpret_cast<void*>(next + line));
    return Step(isLeaf);
  }

  // Gives the stack what it held when the ray came to `entry`.
  void returnTo(Entry entry) {
    std::array<Entry, kMaxLevels> path;
    size_t length = 0;
    for (Entry each = entry; each != kNoEntry; each = nodeOf(each).parent) path[length++] = each;
    while (length > 0) {
      const Entry each = path[--length];
      const uint32_t position = bitsOf(slotsInOrder(nodeOf(each), order_.octant) == int32_t(each % kNodeWidth));
      push(each / kNodeWidth, position - 1);
    }
    moveTo(entry);
  }

  Step resume() {
    const auto& place = queries_->cursor;
    returnTo(place[cursor::kTop][lane_]);
    if (place[cursor::kBottom][lane_] == kNoEntry || !enterInstance()) return pop();
    returnTo(place[cursor::kBottom][lane_]);
    const uint32_t first = place[cursor::kTriangle][lane_];
    return first < leafSize() ? visitTriangles(first) : pop();
  }

  // Leaves

  uint32_t leafSize() const { return nodeOf(entry_).leafSize(entry_ % kNodeWidth); }

  Step visitInstance() {
    if (!enterInstance()) return pop();
    child_ = 0;
    return kNode;
  }

  Step visitBox() {
    const auto* words = reinterpret_cast<const uint32_t*>(leaf());
    const bool isOpaque = rules_.isOpaque(words[row::kGeometry]);
    if (rules_.cullsOpacity(isOpaque)) return pop();
    record(queries_->candidate, HitType::Box, isOpaque, words, 1);
    return stopAtCandidate(1);
  }

  [[gnu::always_inline]] Step visitTriangles(uint32_t first) {
    const uint32_t size = leafSize();
    const float* vertices = reinterpret_cast<const float*>(leaf()) + row::kVertices * size;
    auto triangles = ShearedTriangles<Floats8>::of<Floats8>(shear_, vertices, size);
    uint32_t hits = triangles.cover((1U << size) - (1U << first));
    if (hits == 0) return pop();
    const Floats8 distances = triangles.distance(shear_.scale[2]), areas = triangles.area();
    const Floats8 u = triangles.weights[1] / areas, v = triangles.weights[2] / areas;
    for (hits &= bitsOf(distances > queries_->tMin[lane_]); hits != 0; hits &= hits - 1) {
      const int index = std::countr_zero(hits);
      if (!(distances[index] < queries_->committed.t[lane_])) continue;
      const auto* words = reinterpret_cast<const uint32_t*>(leaf()) + index;
      const bool isOpaque = rules_.isOpaque(words[row::kGeometry * size]);
      const bool isFront = ((areas[index] > 0) == (shear_.scale[2] > 0)) != rules_.flipsFacing();
      if (rules_.cullsOpacity(isOpaque) || rules_.cullsFace(isFront)) continue;
      Hits& hit = isOpaque ? queries_->committed : queries_->candidate;
      record(hit, HitType::Triangle, isFront, words, size);
      hit.t[lane_] = distances[index];
      hit.barycentrics[0][lane_] = u[index];
      hit.barycentrics[1][lane_] = v[index];
      if (!isOpaque) return stopAtCandidate(index + 1);
      if (rules_.endsAtFirstHit()) return kStopped;
      slabs_.tMax = boxLimit(float{distances[index]});
    }
    return pop();
  }

  // `words` is the primitive's column of a leaf of `size`.
  void record(Hits& hit, HitType type, bool isFrontOrOpaque, const uint32_t* words, uint32_t size) const {
    const uint32_t lane = lane_;
    hit.type[lane] = type;
    hit.isFrontOrOpaque[lane] = isFrontOrOpaque;
    hit.primitive[lane] = words[row::kPrimitive * size] & kMaxPrimitives;
    hit.geometry[lane] = words[row::kGeometry * size] & kMaxGeometries;
    hit.vertexStride[lane] = size * sizeof(float);
    hit.vertices[lane] = reinterpret_cast<uint64_t>(words + row::kVertices * size);
    hit.instance[lane] = reinterpret_cast<uint64_t>(instance_);
  }

  Step stopAtCandidate(uint32_t nextTriangle) const {
    queries_->status[lane_] = Status::AtCandidate;
    queries_->cursor[cursor::kTop][lane_] = instanceEntry_;
    queries_->cursor[cursor::kBottom][lane_] = entry_;
    queries_->cursor[cursor::kTriangle][lane_] = nextTriangle;
    return kStopped;
  }

  // In the current tree.
  Slabs<float> slabs_;
  PlaneOrder order_;
  const Header* tree_;
  const std::byte* leaves_;
  uint32_t leafScale_;
  Entry entry_;
  uint32_t child_;

  // In the current instance, which is null in the top-level tree.
  const Instance* instance_;
  Entry instanceEntry_;
  Rules rules_;
  Shear<float> shear_;

  Queries* queries_;
  uint32_t lane_;
  uint32_t size_;
  std::array<Entry, 2 * kStackEntries> entries_;
  std::array<float, 2 * kStackEntries> distances_;
};

// A lane that is AtCandidate goes on from its cursor.
[[gnu::noinline]] inline void traceSingly(Queries& queries, uint32_t lanes) {
  PerLane<Walker> walkers;
  // Sixteen bits for each Step: the lanes that wait to take it.
  uint64_t waiting = 0;
  const auto advance = [&](uint32_t ready, auto step) __attribute__((always_inline)) {
    for (; ready != 0; ready &= ready - 1) {
      const int lane = std::countr_zero(ready);
      waiting |= uint64_t{1} << (kQueryLanes * step(walkers[lane], lane) + lane);
    }
  };
  const auto take = [&](Walker::Step step) {
    const uint64_t ready = waiting & uint64_t{0xffff} << kQueryLanes * step;
    waiting ^= ready;
    return uint32_t(ready >> kQueryLanes * step);
  };
  advance(lanes, [&](Walker& walker, int lane) { return walker.start(queries, lane); });
  const auto isAnyRunning = [&] { return waiting % (uint64_t{1} << kQueryLanes * Walker::kStopped) != 0; };
  while (isAnyRunning()) {
    advance(take(Walker::kNode), [](Walker& walker, int) { return walker.visitNode(); });
    advance(take(Walker::kLeaf), [](Walker& walker, int) { return walker.visitLeaf(); });
    advance(take(Walker::kEndOfTree), [](Walker& walker, int) { return walker.leaveTree(); });
  }
}

}  // namespace swivel::ray

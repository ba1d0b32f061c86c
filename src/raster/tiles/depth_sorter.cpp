#include "raster/tiles/depth_sorter.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <utility>

namespace swivel::raster {
namespace {

struct Interval {
  double least;
  double most;
};

bool nearerIsGreater(VkCompareOp op) { return op == VK_COMPARE_OP_GREATER || op == VK_COMPARE_OP_GREATER_OR_EQUAL; }

// One term of a plane, over the columns or rows of blocks that have a bit set. They start `offset` from its origin.
Interval termOver(float slope, double offset, uint32_t blocks) {
  const double first = slope * (offset + kBlockSize * std::countr_zero(blocks));
  const double last = slope * (offset + kBlockSize * double(std::bit_width(blocks)));
  return {std::min(first, last), std::max(first, last)};
}

// Bounds on what the depth test compares, with margins for rounding: depths in disjoint intervals are never equal.
Interval depthsOf(const Draw& draw, const Primitive& primitive, UprightPoint tileCorner, uint32_t columns,
                  uint32_t rows) {
  constexpr double kInfinity = std::numeric_limits<double>::infinity();
  const Plane& plane = primitive.depth;
  const Interval x = termOver(plane.dx, tileCorner.x - double{primitive.originX}, columns);
  const Interval y = termOver(plane.dy, tileCorner.y - double{primitive.originY}, rows);
  const double magnitude = std::max(-x.least, x.most) + std::max(-y.least, y.most) + std::abs(plane.atOrigin);
  const bool isFinite = magnitude < 0x1p100;
  if (!isFinite) return {-kInfinity, kInfinity};
  const double rounding = magnitude * 0x1p-21 + std::numeric_limits<float>::min();

  const ViewportTransform& viewport = draw.parameters.uniforms->viewports[flag::viewportOf(primitive.flags)];
  const uint32_t bits = draw.state->depthBits;
  const auto tested = [&](double depth, double side) {
    depth = std::min(std::max(depth + side * rounding, double{viewport.minDepth}), double{viewport.maxDepth});
    return bits == 0 ? depth : std::clamp(depth, 0.0, 1.0) + side * 2 / (1U << bits);
  };
  return {tested(plane.atOrigin + x.least + y.least, -1), tested(plane.atOrigin + x.most + y.most, 1)};
}

}  // namespace

bool DepthSorter::suits(const Draw& draw) {
  const FragmentKey& key = draw.state->fragmentKey;
  if (key.timing != TestTiming::AroundShader || draw.state->shading != Shading::Immediate) return false;
  const DepthStencilKey& tests = key.tests;
  const bool keepsNearest = nearerIsGreater(tests.depthCompare) || tests.depthCompare == VK_COMPARE_OP_LESS ||
                            tests.depthCompare == VK_COMPARE_OP_LESS_OR_EQUAL;
  const bool showsOrder = key.ordered || key.countsInvocations || tests.countsSamples || tests.depthBounds ||
                          draw.trace || seesHelpers(draw.state->shaders.fragmentShader->info());
  return keepsNearest && tests.depthWrite && !showsOrder && !key.readsColors();
}

DepthSorter::Run DepthSorter::firstRunOf(const Draw& draw, const WorkList& list, std::span<const BlockWork> blocks) {
  const uint32_t primitive = blocks[0].primitive;
  uint32_t columns = 0;
  uint32_t rows = 0;
  size_t count = 0;
  for (; count < blocks.size() && blocks[count].primitive == primitive; ++count) {
    columns |= 1U << blocks[count].block % kBlocksAcross;
    rows |= 1U << blocks[count].block / kBlocksAcross;
  }
  const auto [least, most] =
      depthsOf(draw, list.primitives[primitive / sizeof(Primitive)], list.tileCorner, columns, rows);
  if (nearerIsGreater(draw.state->fragmentKey.tests.depthCompare)) return {blocks.first(count), -most, -least};
  return {blocks.first(count), least, most};
}

// An insertion sort, since only neighbours with disjoint depths may change places.
std::span<const BlockWork> DepthSorter::sort(const Draw& draw, const WorkList& list,
                                             std::span<const BlockWork> blocks) {
  // Fewer blocks hide too little, and smaller primitives cost more to sort than to shade.
  constexpr size_t kFewestBlocks = kBlocksPerTile * 3 / 2;
  constexpr size_t kFewestBlocksEach = 4;
  constexpr size_t kLongestMove = 128;
  const size_t primitives = (blocks.back().primitive - blocks.front().primitive) / sizeof(Primitive) + 1;
  if (blocks.size() < std::max(kFewestBlocks, kFewestBlocksEach * primitives)) return blocks;

  runs_.clear();
  while (!blocks.empty()) {
    const Run run = firstRunOf(draw, list, blocks);
    blocks = blocks.subspan(run.blocks.size());
    const auto limit = runs_.end() - ptrdiff_t(std::min(runs_.size(), kLongestMove));
    auto place = runs_.end();
    while (place != limit && run.farthest < place[-1].nearest) --place;
    runs_.insert(place, run);
  }
  sorted_.clear();
  for (const Run& run : runs_) sorted_.insert(sorted_.end(), run.blocks.begin(), run.blocks.end());
  return sorted_;
}

}  // namespace swivel::raster

// Binning, setup and coverage against exact arithmetic, at each CPU level.
#include <gtest/gtest.h>

#include <algorithm>
#include <map>
#include <random>

#include "raster/geometry/bins.hpp"
#include "raster/tiles/setup.hpp"
#include "tests/unit/raster/kernels_test.hpp"

namespace swivel::raster {
namespace {

int64_t side(const ScreenVertex& a, const ScreenVertex& b, int64_t x, int64_t y) {
  return (b.x - a.x) * (y - a.y) - (b.y - a.y) * (x - a.x);
}

class Coverage : public KernelTest {
 protected:
  // A triangle or a parallelogram with corners about `reach` pixels from a point. Coarse steps make many ties.
  BinnedPrimitive randomPrimitive(UprightPoint near, int32_t reach, bool fourCorners) {
    const int32_t step = between(0, 1) != 0 ? 1 : kSubpixels / 2;
    const auto around = [&](int32_t pixel) {
      return pixel * kSubpixels + between(-reach * kSubpixels / step, reach * kSubpixels / step) * step;
    };
    const uint32_t offset = arena_.allocate(sizeof(Shape));
    auto& [a, b, c, d] = (*arena_.at<Shape>(offset) = {}).corners;
    do {
      for (ScreenVertex* corner : {&a, &b, &c}) *corner = {around(near.x), around(near.y)};
    } while (side(a, b, c.x, c.y) <= 0);
    d = fourCorners ? ScreenVertex{a.x + c.x - b.x, a.y + c.y - b.y} : a;
    return {.vertices = {offset, offset + 16, offset + 32},
            .flags = fourCorners ? flag::kShape | flag::kFourCorners : 0};
  }

  const std::array<ScreenVertex, 4>& cornersOf(const BinnedPrimitive& primitive) const {
    return arena_.at<Shape>(primitive.vertices[0])->corners;
  }

  static void bound(BinnedPrimitive& primitive, UprightRect bounds) {
    primitive.left = uint16_t(bounds.left);
    primitive.top = uint16_t(bounds.top);
    primitive.right = uint16_t(bounds.right);
    primitive.bottom = uint16_t(bounds.bottom);
  }

  // The top-left rule, as the limit of moving the sample a little right and far less down in the rules' space.
  bool covers(const BinnedPrimitive& primitive, UprightPoint pixel, UprightPoint sample, Rotation ruleSpace) const {
    const UprightRect bounds = {primitive.left, primitive.top, primitive.right, primitive.bottom};
    if (!bounds.contains(UprightRect::of(pixel, {1, 1}))) return false;
    const int64_t x = pixel.x * kSubpixels + sample.x, y = pixel.y * kSubpixels + sample.y;
    int64_t nudgeX = int64_t{1} << 30;
    int64_t nudgeY = 1;
    ruleSpace.inverse().rotate(nudgeX, nudgeY);
    for (size_t edge = 0; edge < ((primitive.flags & flag::kFourCorners) != 0 ? 4U : 3U); ++edge) {
      const ScreenVertex& a = cornersOf(primitive)[edge];
      const ScreenVertex& b = cornersOf(primitive)[(edge + 1) % 4];
      const int64_t distance = side(a, b, x, y);
      if ((distance != 0 ? distance : side(a, b, x + nudgeX, y + nudgeY)) <= 0) return false;
    }
    return true;
  }

  // Each as its primitive's offset, its block, and its samples' bits.
  using Listed = std::vector<std::vector<uint32_t>>;

  void listExactly(const SetupGroup& group, uint32_t lane, Listed& out) const {
    const SamplePattern& samples = *group.samples;
    for (int32_t block = 0; block < int32_t(kBlocksPerTile); ++block) {
      std::vector<uint32_t> work = {lane * uint32_t(sizeof(Primitive)), uint32_t(block)};
      work.resize(2 + samples.count);
      for (int32_t pixel = 0; pixel < int32_t(kBlockLanes); ++pixel) {
        const int32_t x = block % kBlocksAcross * kBlockSize + laneColumn(pixel);
        const int32_t y = block / kBlocksAcross * kBlockSize + laneRow(pixel);
        for (uint32_t sample = 0; sample < samples.count && group.area.contains({x, y, x + 1, y + 1}); ++sample) {
          const bool covered = covers(*group.primitives[lane], {group.tileCorner.x + x, group.tileCorner.y + y},
                                      {samples.x[sample], samples.y[sample]}, group.ruleSpace);
          work[2 + sample] |= (covered & samples.enabled >> sample) << pixel;
        }
      }
      if (*std::max_element(work.begin() + 2, work.end()) != 0) out.push_back(work);
    }
  }

  Listed listByKernels(const SetupGroup& group, uint32_t firstLane, uint32_t endLane) const {
    std::array<Primitive, kBlockLanes> primitives{};
    Edges edges{};
    kernelsFor<SetupKernels>(GetParam()).setUp(group, primitives.data(), edges);
    std::vector<BlockWork> blocks(size_t{kBlocksPerTile} * (endLane - firstLane));
    blocks.resize(
        kernelsFor<CoverageKernels>(GetParam()).cover(edges, firstLane, endLane, *group.samples, 0, blocks.data()) -
        blocks.data());
    Listed listed;
    for (const BlockWork& work : blocks) {
      listed.push_back({work.primitive, work.block});
      listed.back().insert(listed.back().end(), work.coverage.begin(), work.coverage.begin() + group.samples->count);
    }
    return listed;
  }

  Arena arena_{size_t{64} << 20};
};

TEST_P(Coverage, IsThatOfExactArithmetic) {
  const UprightPoint corner{128, 64};
  size_t blocks = 0;
  for (int round = 0; round < 100; ++round) {
    // The first two are on either side of the limit of 16-bit arithmetic, and the last spans the guard band.
    const int32_t reach = std::array{5, 9, 30, 80, 16000}[round % 5];
    const Rotation ruleSpace = Rotation::quarterTurns(between(0, 3));
    SamplePattern samples = SamplePattern::of({.samples = 1U << between(0, 3)}, ruleSpace);
    if (round % 7 == 0) samples.enabled &= between(0, 255);
    SetupGroup group{.arena = arena_.at(0), .samples = &samples, .ruleSpace = ruleSpace, .tileCorner = corner};
    if (round % 4 == 0) group.area = randomRect();
    if (round % 4 == 1) group.area = {0, 16, kTileSize, 48};
    std::array<BinnedPrimitive, kBlockLanes> primitives;
    for (uint32_t lane = 0; lane < kBlockLanes; ++lane) {
      const UprightPoint near = {corner.x + between(0, kTileSize), corner.y + between(0, kTileSize)};
      primitives[lane] = randomPrimitive(near, reach, round % 3 == 0 && reach < 1000 && lane % 2 == 0);
      const TileRect part = randomRect();
      bound(primitives[lane],
            UprightRect::of({corner.x + part.left, corner.y + part.top}, {part.width(), part.height()}));
      if (lane % 3 == 0) bound(primitives[lane], UprightRect::of({near.x - 7, near.y - 7}, {13, 13}));
      if (lane % 5 == 0 || round % 10 == 9) bound(primitives[lane], {0, 0, 999, 999});
      group.primitives[lane] = &primitives[lane];
    }

    const uint32_t first = between(0, 15), end = std::min(first + between(1, reach < 10 ? 16 : 3), kBlockLanes);
    Listed expected;
    for (uint32_t lane = first; lane < end; ++lane) listExactly(group, lane, expected);
    ASSERT_EQ(listByKernels(group, first, end), expected) << "round " << round;
    blocks += expected.size();
  }
  EXPECT_GT(blocks, 2000U);
}

TEST_P(Coverage, StaysWithinTheTilesThatAPrimitiveIsBinnedTo) {
  const UprightRect area = {0, 0, 330, 260};
  const TileGrid grid(area, {});
  std::vector<BinnedPrimitive> primitives;
  // Runs of small neighbours, and of large primitives.
  for (int32_t run = 0; run < 8; ++run) {
    const UprightPoint near = {between(0, area.right - 1), between(0, area.bottom - 1)};
    for (int index = 0; index < (run % 2 == 0 ? 37 : 5); ++index) {
      const int32_t reach = run % 2 == 0 ? between(1, 30) : 300;
      primitives.push_back(randomPrimitive(near, reach, reach == 300 && index % 2 == 0));
      bound(primitives.back(), area.intersect({near.x - reach, near.y - reach, near.x + reach, near.y + reach}));
      primitives.back().id = uint32_t(primitives.size() - 1);
    }
  }
  std::span<const BinnedPrimitive> pending = primitives;
  std::map<uint32_t, std::vector<uint32_t>> idsByTile;
  for (const BinRun& run : Binner().bin(pending, grid, arena_)) {
    for (const uint32_t record : run.primitives) idsByTile[run.tile].push_back(arena_.at<BinnedPrimitive>(record)->id);
  }
  ASSERT_TRUE(pending.empty());

  size_t leftOut = 0;
  for (uint32_t tile = 0; tile < grid.tilesPerLayer(); ++tile) {
    const std::vector<uint32_t>& ids = idsByTile[tile];
    ASSERT_EQ(std::ranges::adjacent_find(ids, std::greater_equal()), ids.end()) << "out of order in tile " << tile;
    const UprightRect rect = UprightRect::of(grid.cornerOf(tile), {kTileSize, kTileSize});
    for (const BinnedPrimitive& primitive : primitives) {
      const UprightRect part = rect.intersect({primitive.left, primitive.top, primitive.right, primitive.bottom});
      if (part.empty() || std::ranges::binary_search(ids, primitive.id)) continue;
      ++leftOut;
      for (int32_t pixel = 0; pixel < 4 * part.width() * part.height(); pixel += 3) {
        const UprightPoint at = {part.left + pixel / 4 % part.width(), part.top + pixel / 4 / part.width()};
        ASSERT_FALSE(covers(primitive, at, {pixel % 2 * kSubpixels, pixel / 2 % 2 * kSubpixels}, {}))
            << "primitive " << primitive.id << " is missing from tile " << tile;
      }
    }
  }
  EXPECT_GT(leftOut, 50U);
}

INSTANTIATE_TEST_SUITE_P(Levels, Coverage, testing::ValuesIn(allLevels()), levelName);

}  // namespace
}  // namespace swivel::raster

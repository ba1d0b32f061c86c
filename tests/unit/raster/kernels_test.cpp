// The tiler's kernels against scalar models, at each CPU level.
#include <gtest/gtest.h>

#include <cstring>
#include <random>

#include "raster/tiles/setup.hpp"
#include "raster/tiles/tile_transfer.hpp"

namespace swivel::raster {
namespace {

class Kernels : public testing::TestWithParam<Isa> {
 protected:
  void SetUp() override {
    if (GetParam() > supportedIsa()) GTEST_SKIP() << "this CPU lacks the level";
  }
  int32_t between(int32_t least, int32_t most) { return std::uniform_int_distribution(least, most)(random_); }
  TileRect randomRect() {
    const int32_t left = between(0, 40);
    const int32_t top = between(0, 40);
    return {left, top, between(left + 1, kTileSize), between(top + 1, kTileSize)};
  }

 private:
  std::mt19937 random_{7};
};

int64_t side(const ScreenVertex& a, const ScreenVertex& b, int64_t x, int64_t y) {
  return (b.x - a.x) * (y - a.y) - (b.y - a.y) * (x - a.x);
}

// The top-left rule, as the limit of moving the sample a little right and far less down in the rules' space.
bool inside(const std::array<ScreenVertex, 3>& triangle, int64_t x, int64_t y, Rotation ruleSpace) {
  int64_t nudgeX = int64_t{1} << 30;
  int64_t nudgeY = 1;
  ruleSpace.inverse().rotate(nudgeX, nudgeY);
  for (size_t edge = 0; edge < 3; ++edge) {
    const ScreenVertex& a = triangle[edge];
    const ScreenVertex& b = triangle[(edge + 1) % 3];
    const int64_t distance = side(a, b, x, y);
    if ((distance != 0 ? distance : side(a, b, x + nudgeX, y + nudgeY)) <= 0) return false;
  }
  return true;
}

TEST_P(Kernels, CoverWhatExactArithmeticCovers) {
  const UprightPoint corner{128, 64};
  size_t coveredInAll = 0;
  for (int round = 0; round < 300; ++round) {
    // Coarse steps make many ties; the longest reach spans the guard band.
    const int32_t step = round % 2 != 0 ? 1 : kSubpixels / 2;
    const int32_t reach = std::array{8, 80, 16000}[round % 3] * kSubpixels / step;
    std::array<ScreenVertex, 3> triangle{};
    for (ScreenVertex& vertex : triangle) {
      vertex = {(corner.x + 32) * kSubpixels + between(-reach, reach) * step,
                (corner.y + 32) * kSubpixels + between(-reach, reach) * step};
    }
    const int64_t area = side(triangle[0], triangle[1], triangle[2].x, triangle[2].y);
    if (area == 0) continue;
    if (area < 0) std::swap(triangle[1], triangle[2]);

    const Rotation ruleSpace = Rotation::quarterTurns(between(0, 3));
    const SamplePattern samples = SamplePattern::of({.samples = 1U << between(0, 3)}, ruleSpace);
    const TileRect bounds = randomRect();
    const BinnedPrimitive binned{.vertices = {0, 16, 32},
                                 .left = uint16_t(corner.x + bounds.left),
                                 .top = uint16_t(corner.y + bounds.top),
                                 .right = uint16_t(corner.x + bounds.right),
                                 .bottom = uint16_t(corner.y + bounds.bottom)};
    SetupGroup group{{}, reinterpret_cast<const std::byte*>(triangle.data()), &samples, ruleSpace, corner};
    group.primitives.fill(&binned);
    std::array<Primitive, kBlockLanes> primitives{};
    Edges edges{};
    kernelsFor<SetupKernels>(GetParam()).setUp(group, primitives.data(), edges);
    std::vector<BlockWork> listed(kBlocksPerTile + 1);
    const uint32_t lane = between(0, 15);
    listed.resize(kernelsFor<CoverageKernels>(GetParam()).cover(edges, lane, lane + 1, samples, 0, listed.data()) -
                  listed.data());

    std::vector<BlockWork> byBlock(kBlocksPerTile);
    for (const BlockWork& work : listed) byBlock[work.block] = work;
    for (int32_t pixel = 0; pixel < kTileSize * kTileSize; ++pixel) {
      const int32_t x = pixel % kTileSize;
      const int32_t y = pixel / kTileSize;
      for (uint32_t sample = 0; sample < samples.count; ++sample) {
        const bool expected =
            bounds.contains({x, y, x + 1, y + 1}) && inside(triangle, (corner.x + x) * kSubpixels + samples.x[sample],
                                                            (corner.y + y) * kSubpixels + samples.y[sample], ruleSpace);
        const bool covered = byBlock[y / 4 * kBlocksAcross + x / 4].coverage[sample] >> laneAt(x, y) & 1;
        coveredInAll += covered;
        ASSERT_EQ(covered, expected) << "round " << round << " pixel " << x << "," << y << " sample " << sample;
      }
    }
  }
  EXPECT_GT(coveredInAll, 10000U);
}

TEST_P(Kernels, LoadAndStoreTilesTurned) {
  const TileTransferKernels kernels = kernelsFor<TileTransferKernels>(GetParam());
  for (const uint32_t bytes : {1, 2, 3, 4, 8, 12, 16}) {
    for (int turns = 0; turns < 4; ++turns) {
      const Rotation rotation = Rotation::quarterTurns(turns);
      const size_t pitch = size_t{kTileSize} * bytes + 5;
      const auto offsetOf = [&](int32_t x, int32_t y) {
        const NativePoint texel = rotation.texelToNative({x, y}, {kTileSize, kTileSize});
        return texel.y * pitch + size_t(texel.x) * bytes;
      };
      std::vector<std::byte> source(pitch * kTileSize);
      for (std::byte& byte : source) byte = std::byte(between(1, 255));
      const TileRegion region{0, 1, (bytes + 3) / 4};
      std::vector<std::byte> tile(region.bytes());
      std::vector<std::byte> stored(source.size());
      const TileRect rect = randomRect();
      const size_t first = offsetOf(rect.left, rect.top);
      kernels.load({tile.data(), region.blockBytes(), rect, &source[first], pitch, bytes, rotation});
      kernels.store({tile.data(), region.blockBytes(), rect, &stored[first], pitch, bytes, rotation});

      std::vector<std::byte> expected(source.size());
      for (int32_t y = rect.top; y < rect.bottom; ++y) {
        for (int32_t x = rect.left; x < rect.right; ++x) {
          std::memcpy(&expected[offsetOf(x, y)], &source[offsetOf(x, y)], bytes);
          const size_t word = size_t(y / 4 * kBlocksAcross + x / 4) * region.blockBytes() + size_t(laneAt(x, y)) * 4;
          ASSERT_EQ(tile[word], source[offsetOf(x, y)]) << bytes << " bytes, " << turns << " turns";
        }
      }
      EXPECT_TRUE(stored == expected) << bytes << " bytes, " << turns << " turns";
    }
  }
}

std::vector<Isa> allLevels() {
  std::vector<Isa> levels;
  while (levels.size() < kIsaNames.size()) levels.push_back(Isa(levels.size()));
  return levels;
}

INSTANTIATE_TEST_SUITE_P(Levels, Kernels, testing::ValuesIn(allLevels()),
                         [](const auto& level) { return nameOf(level.param); });

}  // namespace
}  // namespace swivel::raster

// The kernels that load and store tiles, against a scalar model, at each CPU level.
#include "tests/unit/raster/kernels_test.hpp"

#include <cstring>

#include "raster/tiles/tile_transfer.hpp"

namespace swivel::raster {
namespace {

using Kernels = KernelTest;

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

INSTANTIATE_TEST_SUITE_P(Levels, Kernels, testing::ValuesIn(allLevels()), levelName);

}  // namespace
}  // namespace swivel::raster

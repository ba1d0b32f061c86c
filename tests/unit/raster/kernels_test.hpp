// The fixture of tests that run at each CPU level.
#pragma once

#include <gtest/gtest.h>

#include <random>
#include <string>
#include <vector>

#include "base/cpu.hpp"
#include "raster/records.hpp"

namespace swivel::raster {

class KernelTest : public testing::TestWithParam<Isa> {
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

inline std::vector<Isa> allLevels() {
  std::vector<Isa> levels;
  while (levels.size() < kIsaNames.size()) levels.push_back(Isa(levels.size()));
  return levels;
}

inline std::string levelName(const testing::TestParamInfo<Isa>& level) { return nameOf(level.param); }

}  // namespace swivel::raster

#include "raster/geometry/tessellator.hpp"

#include <gtest/gtest.h>

#include <map>
#include <random>

namespace swivel::raster {
namespace {

using Domain = TessellationMode::Domain;
using Spacing = TessellationMode::Spacing;

TEST(Tessellator, TilesTheDomainWithOneWindingAndNoCracks) {
  std::mt19937 random(3);
  // A level of 1 is the special case of every rule.
  const auto level = [&] { return random() % 3 == 0 ? 1.0F : std::uniform_real_distribution(0.5F, 20.0F)(random); };
  for (int round = 0; round < 240; ++round) {
    const TessellationMode mode{round % 2 == 0 ? Domain::Quads : Domain::Triangles, Spacing(round % 3), round % 5 < 2};
    std::vector<DomainPoint> points;
    std::vector<uint32_t> corners;
    tessellate(mode, {{level(), level(), level(), level()}, {level(), level()}}, 0, points, corners);

    double area = 0;
    std::map<std::pair<uint32_t, uint32_t>, int> edges;
    for (size_t first = 0; first < corners.size(); first += 3) {
      const auto& a = points.at(corners[first]).coordinates;
      const auto& b = points.at(corners[first + 1]).coordinates;
      const auto& c = points.at(corners[first + 2]).coordinates;
      const double cross = double(b[0] - a[0]) * (c[1] - a[1]) - double(c[0] - a[0]) * (b[1] - a[1]);
      ASSERT_GE(mode.clockwise ? cross : -cross, -1e-6) << "round " << round;
      area += std::abs(cross) / 2;
      for (size_t side = 0; side < 3; ++side) ++edges[{corners[first + side], corners[first + (side + 1) % 3]}];
    }
    EXPECT_NEAR(area, mode.domain == Domain::Quads ? 1 : 0.5, 1e-5) << "round " << round;

    // Only an edge along the domain's boundary may lack a neighbour.
    for (const auto& [edge, uses] : edges) {
      ASSERT_EQ(uses, 1) << "round " << round;
      const auto& from = points[edge.first].coordinates;
      const auto& to = points[edge.second].coordinates;
      bool onBoundary = false;
      for (size_t axis = 0; axis < (mode.domain == Domain::Quads ? 2U : 3U); ++axis) {
        onBoundary |= from[axis] == to[axis] && (from[axis] == 0 || from[axis] == 1);
      }
      ASSERT_TRUE(onBoundary || edges.contains({edge.second, edge.first})) << "round " << round;
    }
  }
}

TEST(Tessellator, DiscardsAPatchWithAnOuterLevelOfZero) {
  std::vector<DomainPoint> points;
  std::vector<uint32_t> corners;
  tessellate({Domain::Quads}, {{4, 4, 4, 0}, {4, 4}}, 0, points, corners);
  EXPECT_TRUE(corners.empty());
  tessellate({Domain::Triangles}, {{1, 1, 1, 0}, {1, 1}}, 0, points, corners);
  EXPECT_EQ(corners.size(), 3U);
}

}  // namespace
}  // namespace swivel::raster

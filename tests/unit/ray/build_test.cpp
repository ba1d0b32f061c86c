#include <cmath>
#include <cstring>
#include <limits>

#include "ray/serialization.hpp"
#include "tests/unit/ray/world.hpp"

namespace swivel::ray::test {
namespace {

constexpr float kNan = std::numeric_limits<float>::quiet_NaN();
constexpr float kInfinite = std::numeric_limits<float>::infinity();
const Vertices kOneTriangle{{-1, -1, 0}, {1, -1, 0}, {0, 1, 0}};
const TestRay kAlongZ{{0, 0, -1}, {0, 0, 1}};

using Build = RayTest;

std::vector<Outcome> traceOne(const Structure& bottom, const std::vector<TestRay>& rays) {
  return trace(topLevelOf({instanceOf(bottom)}), rays);
}

TEST_F(Build, LeavesNoByteToWhatTheMemoryHeld) {
  for (const size_t count : {0, 1, 8, 9, 100, 40000}) {
    const Vertices mesh = soup(count, 0.02F);
    EXPECT_TRUE(Structure(Kind::Triangles, {trianglesOf(mesh, true)}, 0).bytes() ==
                Structure(Kind::Triangles, {trianglesOf(mesh, true)}, 0xff).bytes());
  }
}

TEST_F(Build, ALargeTreeHoldsEachTriangleOnce) {
  constexpr uint32_t kCount = 70000;
  Vertices mesh;
  for (uint32_t index = 0; index < kCount; ++index) {
    const float z = float(index * 7919 % kCount);
    mesh.insert(mesh.end(), {{index % 1000 == 5 ? kNan : -1, -1, z}, {1, -1, z}, {0, 1, z}});
  }
  std::vector<int> hits(kCount);
  const std::vector<Outcome> outcomes = traceOne({Kind::Triangles, {trianglesOf(mesh, false)}}, {kAlongZ});
  for (const Hit& hit : outcomes[0].candidates) ++hits.at(hit.primitive);
  for (uint32_t index = 0; index < kCount; ++index) ASSERT_EQ(hits[index], index % 1000 == 5 ? 0 : 1) << index;
}

// Each split by area takes only a few of these away.
TEST_F(Build, BoundsTheDepthOfALopsidedTree) {
  Vertices corners;
  for (int index = 0; index < 3000; ++index) {
    Vec far{};
    far[index % 3] = std::ldexp(1 + float(index % 7) / 7, index / 21 - 95);
    corners.insert(corners.end(), {{-far[1], -far[2], -far[0]}, far});
  }
  Structure bottom(Kind::Boxes, {boxesOf(corners, true)});
  EXPECT_GT(bottom.header().levelCount, 8U);
  EXPECT_LE(bottom.header().levelCount, kMaxLevels);
  EXPECT_EQ(traceOne(bottom, {kAlongZ})[0].candidates.size(), 3000U);
}

TEST_F(Build, TheFirstOfEqualTrianglesWins) {
  Vertices mesh;
  for (int copy = 0; copy < 500; ++copy) mesh.insert(mesh.end(), kOneTriangle.begin(), kOneTriangle.end());
  const Hit hit = traceOne({Kind::Triangles, {trianglesOf(mesh, true)}}, {kAlongZ})[0].committed;
  EXPECT_EQ(hit.t, 1);
  EXPECT_EQ(hit.primitive, 0U);
}

TEST_F(Build, WildValuesHideNothingElse) {
  constexpr float kWild[] = {kNan, kInfinite, -kInfinite, 3e38F, -3e38F, 1e-44F};
  Vertices mesh = soup(300, 0.1F);
  for (Vec& vertex : mesh) vertex[0] += 5;
  for (size_t index = 0; index < mesh.size(); index += 9)
    mesh[index][random() % 3] = kWild[random() % std::size(kWild)];
  const Structure bottom(Kind::Triangles, {trianglesOf(mesh, false), trianglesOf(kOneTriangle, true)});
  const Structure empty(Kind::Triangles, {});
  const std::vector<VkAccelerationStructureInstanceKHR> instances{
      {}, instanceOf(empty), instanceOf(bottom, {}), instanceOf(bottom, {{{kNan}}}), instanceOf(bottom)};
  std::vector<TestRay> rays(32, kAlongZ);
  rays[3].origin[0] = kNan;
  rays[4].direction[1] = kInfinite;
  const std::vector<Outcome> outcomes = trace(topLevelOf(instances), rays);
  for (size_t index = 0; index < rays.size(); ++index) {
    const Hit expected = index == 3 || index == 4 ? Hit{} : Hit{HitType::Triangle, 4, 1, 0, false, 1, 0.25, 0.5};
    EXPECT_EQ(outcomes[index].committed, expected) << index;
  }
}

TEST_F(Build, ARefitFindsWhatANewBuildDoes) {
  Vertices mesh(1500, Vec{});
  Structure refitted(Kind::Triangles, {trianglesOf(mesh, true)});
  mesh = soup(500, 0.2F);
  const std::vector geometries{trianglesOf(mesh, true)};
  ASSERT_TRUE(refit({Kind::Triangles, geometries}, refitted.header()));
  const std::vector<TestRay> rays = bundles(20, 1, 0.1F);
  EXPECT_TRUE(traceOne(refitted, rays) == traceOne({Kind::Triangles, geometries}, rays));
}

TEST_F(Build, ReadsEachKindOfVertexAndIndex) {
  const auto expectTriangle = [](VkFormat format, const auto& vertices) {
    // Twice the size, and one unit further on.
    constexpr VkTransformMatrixKHR kMove{{{2, 0, 0, 0}, {0, 2, 0, 0}, {0, 0, 2, 1}}};
    constexpr uint16_t kIndices[] = {2, 0, 1};
    const Geometry geometry{1,
                            true,
                            reinterpret_cast<const std::byte*>(vertices.data()),
                            sizeof vertices[0] * vertices.size() / 3,
                            3,
                            &image::formatInfo(format),
                            reinterpret_cast<const std::byte*>(kIndices),
                            2,
                            reinterpret_cast<const std::byte*>(&kMove)};
    EXPECT_TRUE(isVertexFormat(*geometry.vertexFormat));
    const Hit hit = traceOne({Kind::Triangles, {geometry}}, {{{0.25, 0.5, -1}, {0, 0, 1}}})[0].committed;
    EXPECT_EQ(std::tuple(hit.t, hit.u, hit.v), std::tuple(2, 0.125, 0.25)) << geometry.vertexFormat->name;
  };
  expectTriangle(VK_FORMAT_R32G32_SFLOAT, std::vector<float>{1, 0, 0, 1, 0, 0});
  expectTriangle(VK_FORMAT_R64G64B64_SFLOAT, std::vector<double>{1, 0, 0, 0, 1, 0, 0, 0, 0});
  expectTriangle(VK_FORMAT_R16G16B16A16_SFLOAT, std::vector<uint16_t>{0x3c00, 0, 0, 7, 0, 0x3c00, 0, 7, 0, 0, 0, 7});
  expectTriangle(VK_FORMAT_R16G16_SNORM, std::vector<int16_t>{32767, 0, 0, 32767, 0, 0});
  expectTriangle(VK_FORMAT_B8G8R8_UNORM, std::vector<uint8_t>{0, 0, 255, 0, 255, 0, 0, 0, 0});
  expectTriangle(VK_FORMAT_A2B10G10R10_UNORM_PACK32, std::vector<uint32_t>{1023, 1023 << 10, 3U << 30});
}

TEST_F(Build, SerialisedDataCanBeMovedButNotDamaged) {
  const Structure before(Kind::Triangles, {trianglesOf(kOneTriangle, true)});
  const Structure after(Kind::Triangles, {trianglesOf(kOneTriangle, true)});
  Structure top = topLevelOf({{}, instanceOf(before)}), expected = topLevelOf({{}, instanceOf(after)}), copy = top;
  std::vector<std::byte> data(serializedHeaderOf(top.header(), {}).serializedBytes);
  serialize(top.header(), {}, data.data());
  std::array<uint64_t, 5> fields;
  std::memcpy(&fields, &data[2 * VK_UUID_SIZE], sizeof fields);
  EXPECT_EQ(fields, (std::array<uint64_t, 5>{data.size(), top.header().bytes(), 2, 0, before.address()}));
  const auto relocate = [&](uint64_t handle) { return handle == before.address() ? after.address() : 0; };
  ASSERT_TRUE(deserialize(data.data(), copy.header(), relocate));
  EXPECT_TRUE(copy.bytes() == expected.bytes());
  data[data.size() / 2] ^= std::byte{1};
  EXPECT_FALSE(deserialize(data.data(), copy.header(), relocate));
}

}  // namespace
}  // namespace swivel::ray::test

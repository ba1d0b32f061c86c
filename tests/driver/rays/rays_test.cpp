#include "tests/driver/rays/rays_test.hpp"

#include <algorithm>

namespace swivel::test {
namespace {

using namespace client;

// Instance 0 has an opaque wall, and before it a fence that is not. Instance 1 has two boxes, and is twice their size.
struct Square {
  float left, z;
};
constexpr float kSide = 8;
constexpr Square kWall{0, 5};
constexpr Square kFence{4, 3};
constexpr VkAabbPositionsKHR kBoxes[] = {{1, 0, 0, 3, 2, 0.5F}, {5, 0, 0, 6, 2, 0.5F}};
constexpr VkTransformMatrixKHR kBoxTransform{{{2, 0, 0, 0}, {0, 2, 0, 0}, {0, 0, 2, 1}}};

constexpr const char* kDeclarations = R"(
#extension GL_EXT_ray_query : require
#extension GL_EXT_ray_flags_primitive_culling : require
#extension GL_EXT_ray_tracing_position_fetch : require
#extension GL_EXT_shader_explicit_arithmetic_types : require
struct Hit {
  uint type;
  float t;
  uint instance, customIndex, geometry, primitive, isFront;
  float u, v, objectOriginX, objectDirectionZ, toWorldTranslationZ, toObjectScaleY, thirdVertexX;
};
const Hit kMiss = Hit(0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0);
layout(binding = 0) uniform accelerationStructureEXT world;
layout(binding = 1) buffer Hits { Hit hits[]; };
layout(binding = 2) buffer Words { uint words[]; };
vec3 originOf(uint ray) { return vec3(ray % 13 + 0.3, ray / 13 + 0.6, -1); }
const vec3 kDirection = vec3(0, 0, 2);
const float kEnd = 100;
bool passesFence(vec3 origin) { return (int(origin.x) + int(origin.y)) % 2 == 1; }
// Beyond the ray's end where it misses.
float boxHit(vec3 origin) { return int(origin.x) % 2 == 1 ? 1.25 : 2 * kEnd; }
)";

std::vector<float> verticesOf(Square square) {
  std::vector<float> vertices;
  for (const auto [x, y] : {std::array<float, 2>{0, 0}, {1, 0}, {0, 1}, {1, 1}, {0, 1}, {1, 0}})
    vertices.insert(vertices.end(), {square.left + x * kSide, y * kSide, square.z});
  return vertices;
}

std::vector<VkAccelerationStructureInstanceKHR> instancesOf(const AccelerationStructure& triangles,
                                                            const AccelerationStructure& boxes) {
  std::vector instances = {triangles.instance(), boxes.instance(kBoxTransform)};
  instances[0].instanceCustomIndex = 100;
  // The rays meet the triangles' backs.
  instances[0].flags = VK_GEOMETRY_INSTANCE_TRIANGLE_FLIP_FACING_BIT_KHR;
  instances[1].instanceCustomIndex = 200;
  instances[1].instanceShaderBindingTableRecordOffset = 2;
  return instances;
}

Hit hitOn(Square square, uint32_t geometry, float x, float y) {
  const float u = (x - square.left) / kSide;
  const float v = y / kSide;
  if (u < 0 || u > 1) return {};
  const bool isSecond = u + v > 1;
  return {.type = Hit::Type::Triangle,
          .t = (square.z + 1) / 2,
          .customIndex = 100,
          .geometry = geometry,
          .primitive = isSecond,
          .isFront = 1,
          .u = isSecond ? 1 - u : u,
          .v = isSecond ? 1 - v : v,
          .objectOriginX = x,
          .objectDirectionZ = 2,
          .toObjectScaleY = 1,
          .thirdVertexX = square.left + (isSecond ? kSide : 0)};
}

Hit expectedHit(uint32_t column, uint32_t row, Visible visible) {
  const float x = float(column) + 0.3F;
  const float y = float(row) + 0.6F;
  for (uint32_t box = 0; box < std::size(kBoxes) && visible.boxes && column % 2 == 1; ++box) {
    if (x / 2 < kBoxes[box].minX || x / 2 > kBoxes[box].maxX || y / 2 > kBoxes[box].maxY) continue;
    return {.type = Hit::Type::Box,
            .t = 1.25F,
            .instance = 1,
            .customIndex = 200,
            .primitive = box,
            .objectOriginX = x / 2,
            .objectDirectionZ = 1,
            .toWorldTranslationZ = 1,
            .toObjectScaleY = 0.5F};
  }
  const Hit fence = visible.fence && (column + row) % 2 == 0 ? hitOn(kFence, 1, x, y) : Hit{};
  return fence.type != Hit::Type::None || !visible.wall ? fence : hitOn(kWall, 0, x, y);
}

std::vector<float> numbersOf(const Hit& hit) {
  std::vector<float> numbers = {hit.t, hit.u, hit.v, hit.objectOriginX, hit.objectDirectionZ};
  numbers.insert(numbers.end(), {hit.toWorldTranslationZ, hit.toObjectScaleY, hit.thirdVertexX});
  for (const uint32_t whole :
       {uint32_t(hit.type), hit.instance, hit.customIndex, hit.geometry, hit.primitive, hit.isFront})
    numbers.push_back(float(whole));
  return numbers;
}

}  // namespace

RaysTest::RaysTest()
    : wall_(device, verticesOf(kWall), kBuildInputUsage),
      fence_(device, verticesOf(kFence), kBuildInputUsage),
      boxes_(device, std::vector(std::begin(kBoxes), std::end(kBoxes)), kBuildInputUsage),
      triangles_(device,
                 {triangleGeometry(device, wall_), triangleGeometry(device, fence_, 3 * sizeof(float), nullptr, 0)},
                 VK_BUILD_ACCELERATION_STRUCTURE_ALLOW_DATA_ACCESS_BIT_KHR),
      procedurals_(device, {boxGeometry(device, boxes_)}),
      instances_(device, instancesOf(triangles_, procedurals_), kBuildInputUsage),
      world_(device, {instanceGeometry(device, instances_)}) {
  for (const AccelerationStructure* structure : {&triangles_, &procedurals_, &world_})
    device.run([&](VkCommandBuffer commands) { structure->build(commands); });
}

Spirv RaysTest::compile(VkShaderStageFlagBits stage, const std::string& source) {
  return compileGlsl(stage, std::string("#extension GL_EXT_ray_tracing : enable") + kDeclarations + source);
}

void RaysTest::expectHits(Visible visible) const {
  recordForMatrix(hits_.mapped());
  for (uint32_t ray = 0; ray < kRays; ++ray) {
    const std::vector<float> actual = numbersOf(hits_.mapped<Hit>()[ray]);
    const std::vector<float> expected = numbersOf(expectedHit(ray % kGrid.width, ray / kGrid.width, visible));
    for (size_t index = 0; index < actual.size(); ++index)
      ASSERT_NEAR(actual[index], expected[index], 1e-5) << "number " << index << " of ray " << ray;
  }
  std::ranges::fill(hits_.mapped(), 0x7f);
}

std::vector<uint32_t> RaysTest::words(size_t count) const {
  const std::span<const uint32_t> first = words_.mapped<uint32_t>().first(count);
  return {first.begin(), first.end()};
}

}  // namespace swivel::test

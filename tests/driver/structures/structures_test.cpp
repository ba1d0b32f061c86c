// The API of acceleration structures, seen through ray queries.
#include <random>

#include "tests/driver/api/api_test.hpp"
#include "tools/lib/client/acceleration_structure.hpp"
#include "tools/lib/client/descriptor_buffer.hpp"

namespace swivel::test {
namespace {

using Floats = std::vector<float>;
using Range = VkAccelerationStructureBuildRangeInfoKHR;
using Instances = std::vector<VkAccelerationStructureInstanceKHR>;

constexpr auto kTop = VK_ACCELERATION_STRUCTURE_TYPE_TOP_LEVEL_KHR;
constexpr auto kBottom = VK_ACCELERATION_STRUCTURE_TYPE_BOTTOM_LEVEL_KHR;
constexpr auto kUpdate = VK_BUILD_ACCELERATION_STRUCTURE_MODE_UPDATE_KHR;
constexpr VkBuildAccelerationStructureFlagsKHR kFlexible =
    VK_BUILD_ACCELERATION_STRUCTURE_ALLOW_UPDATE_BIT_KHR | VK_BUILD_ACCELERATION_STRUCTURE_ALLOW_COMPACTION_BIT_KHR;
// What see() gives for the fixture's triangles, and for none.
const Floats kStairs{1, 2, 3, 4};
const Floats kNothing{0, 0, 0, 0};

// Triangle i lies across (i, 0), at that depth.
Floats trianglesAt(const Floats& depths) {
  Floats vertices;
  for (float x = 0; const float z : depths) {
    vertices.insert(vertices.end(), {x - 0.25F, -1, z, x + 0.25F, -1, z, x, 1, z});
    ++x;
  }
  return vertices;
}

Device rayDevice() {
  std::vector<const char*> extensions = structureExtensions();
  extensions.insert(extensions.end(), {VK_KHR_RAY_QUERY_EXTENSION_NAME, VK_EXT_DESCRIPTOR_BUFFER_EXTENSION_NAME});
  return Device({.instance = {.manifest = testedManifest()}, .extensions = extensions});
}

class Structures : public testing::Test {
 protected:
  void TearDown() override {
    for (const Message& message : device.takeMessages()) ADD_FAILURE() << "unexpected message: " << message.text;
  }

  // The depths that rays along z find at x = 0 to 3, or 0.
  Floats see(
      const Descriptor& structure, SetKind kind = SetKind::Allocated,
      FunctionRef<void(VkCommandBuffer)> before = [](VkCommandBuffer) {}) {
    const Buffer depths(device, Floats(4, -1), VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT);
    const std::vector descriptors{structure, storageBuffer(depths, 0, depths.size())};
    const DescriptorSet set(device, descriptors, kind);
    const Pipeline pipeline(device, {.shader = computing(R"(
        #extension GL_EXT_ray_query : require
        layout(local_size_x = 4) in;
        layout(binding = 0) uniform accelerationStructureEXT scene;
        layout(binding = 1) buffer Depths { float depths[]; };
        void main() {
          rayQueryEXT query;
          rayQueryInitializeEXT(query, scene, 0, 0xff, vec3(gl_LocalInvocationIndex, 0, 0), 0, vec3(0, 0, 1), 100);
          rayQueryProceedEXT(query);
          bool hit = rayQueryGetIntersectionTypeEXT(query, true) != gl_RayQueryCommittedIntersectionNoneEXT;
          depths[gl_LocalInvocationIndex] = hit ? rayQueryGetIntersectionTEXT(query, true) : 0;
        })"),
                                     .sets = {&set}});
    const DescriptorBuffer inBuffer(device, {descriptors});
    device.run([&](VkCommandBuffer commands) {
      before(commands);
      pipeline.bind(commands);
      if (kind == SetKind::Pushed) set.push(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline.layout());
      if (kind == SetKind::InBuffer) {
        inBuffer.bind(commands);
        inBuffer.select(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline.layout(), 0);
      }
      vkCmdDispatch(commands, 1, 1, 1);
    });
    return depths.read<float>();
  }
  Floats seeBottom(const AccelerationStructure& structure) {
    instances.mapped<VkAccelerationStructureInstanceKHR>()[0] = structure.instance();
    build(top);
    return see(top.descriptor());
  }

  void build(const AccelerationStructure& structure) {
    device.run([&](VkCommandBuffer commands) { structure.build(commands); });
  }
  void build(const std::vector<VkAccelerationStructureBuildGeometryInfoKHR>& infos, const Range* range) {
    const std::vector ranges(infos.size(), range);
    device.run([&](VkCommandBuffer commands) {
      SWIVEL_COMMAND(device, vkCmdBuildAccelerationStructuresKHR)(commands, countOf(infos), infos.data(),
                                                                  ranges.data());
    });
  }
  uint64_t query(VkAccelerationStructureKHR structure, VkQueryType type) {
    const auto pool = create(device, vkCreateQueryPool, vkDestroyQueryPool,
                             {.sType = VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, .queryType = type, .queryCount = 2});
    device.run([&](VkCommandBuffer commands) {
      vkCmdResetQueryPool(commands, pool, 0, 2);
      SWIVEL_COMMAND(device, vkCmdWriteAccelerationStructuresPropertiesKHR)(commands, 1, &structure, type, pool, 1);
    });
    uint64_t value = 0;
    EXPECT_EQ(vkGetQueryPoolResults(device, pool, 1, 1, sizeof value, &value, 8, VK_QUERY_RESULT_64_BIT), VK_SUCCESS);
    return value;
  }
  Buffer serialize(VkAccelerationStructureKHR structure) {
    Buffer data(device, query(structure, VK_QUERY_TYPE_ACCELERATION_STRUCTURE_SERIALIZATION_SIZE_KHR),
                kBuildInputUsage);
    const VkCopyAccelerationStructureToMemoryInfoKHR info{
        VK_STRUCTURE_TYPE_COPY_ACCELERATION_STRUCTURE_TO_MEMORY_INFO_KHR,
        nullptr,
        structure,
        {addressOf(device, data)},
        VK_COPY_ACCELERATION_STRUCTURE_MODE_SERIALIZE_KHR};
    device.run(
        [&](auto commands) { SWIVEL_COMMAND(device, vkCmdCopyAccelerationStructureToMemoryKHR)(commands, &info); });
    return data;
  }
  AccelerationStructure deserialize(const Buffer& data, VkAccelerationStructureTypeKHR type) {
    AccelerationStructure structure(device, type, data.mapped<uint64_t>()[kSizeWord]);
    const VkCopyMemoryToAccelerationStructureInfoKHR info{
        VK_STRUCTURE_TYPE_COPY_MEMORY_TO_ACCELERATION_STRUCTURE_INFO_KHR,
        nullptr,
        {addressOf(device, data)},
        structure,
        VK_COPY_ACCELERATION_STRUCTURE_MODE_DESERIALIZE_KHR};
    device.run(
        [&](auto commands) { SWIVEL_COMMAND(device, vkCmdCopyMemoryToAccelerationStructureKHR)(commands, &info); });
    return structure;
  }

  // Of the serialised header's 64-bit words.
  static constexpr size_t kSizeWord = 5, kFirstHandleWord = 7;

  Device device = rayDevice();
  Buffer vertices{device, trianglesAt(kStairs), kBuildInputUsage};
  RayGeometry triangles = triangleGeometry(device, vertices);
  AccelerationStructure bottom{device, {triangles}, kFlexible};
  Buffer instances{device, Instances{bottom.instance()}, kBuildInputUsage};
  AccelerationStructure top{device, {instanceGeometry(device, instances)}, kFlexible};
};

TEST_F(Structures, EachKindOfSetHoldsOne) {
  build(bottom);
  build(top);
  EXPECT_EQ(top.address() % 256, 0U);
  for (const SetKind kind : {SetKind::Allocated, SetKind::Pushed, SetKind::InBuffer}) {
    EXPECT_EQ(see(top.descriptor(), kind), kStairs);
    EXPECT_EQ(see({.type = VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR}, kind), kNothing);
  }
}

TEST_F(Structures, RangesAndIndirectRangesSelectPrimitives) {
  const Buffer indices(device, Words{9, 9, 9, 0, 1, 2, 6, 7, 8}, kBuildInputUsage);
  RayGeometry indexed = triangleGeometry(device, vertices, 12, &indices);
  indexed.range = {.primitiveCount = 2, .primitiveOffset = 12, .firstVertex = 3};
  const AccelerationStructure part(device, {indexed});
  build(part);
  EXPECT_EQ(seeBottom(part), (Floats{0, 2, 0, 4}));

  const Buffer arguments(device, sizeof(Range), kBuildInputUsage);
  device.run([&](VkCommandBuffer commands) {
    const Range range{.primitiveCount = 1, .primitiveOffset = 36, .firstVertex = 3};
    vkCmdUpdateBuffer(commands, arguments, 0, sizeof range, &range);
    barrier(commands);
    const auto info = bottom.buildInfo();
    const VkDeviceAddress address = addressOf(device, arguments);
    const uint32_t stride = sizeof range, *most = &triangles.range.primitiveCount;
    SWIVEL_COMMAND(device, vkCmdBuildAccelerationStructuresIndirectKHR)(commands, 1, &info, &address, &stride, &most);
  });
  EXPECT_EQ(seeBottom(bottom), (Floats{0, 0, 3, 0}));
}

TEST_F(Structures, ACompactedCopyCanBeUpdatedIntoAnother) {
  build(bottom);
  const AccelerationStructure compact(device, kBottom,
                                      query(bottom, VK_QUERY_TYPE_ACCELERATION_STRUCTURE_COMPACTED_SIZE_KHR));
  const VkCopyAccelerationStructureInfoKHR copy{VK_STRUCTURE_TYPE_COPY_ACCELERATION_STRUCTURE_INFO_KHR, nullptr, bottom,
                                                compact, VK_COPY_ACCELERATION_STRUCTURE_MODE_COMPACT_KHR};
  device.run([&](auto commands) { SWIVEL_COMMAND(device, vkCmdCopyAccelerationStructureKHR)(commands, &copy); });
  std::ranges::copy(trianglesAt({8, 7, 6, 5}), vertices.mapped<float>().begin());
  auto update = bottom.buildInfo();
  update.mode = kUpdate;
  update.srcAccelerationStructure = compact;
  build({update}, bottom.ranges());
  EXPECT_EQ(seeBottom(compact), kStairs);
  EXPECT_EQ(seeBottom(bottom), (Floats{8, 7, 6, 5}));
}

TEST_F(Structures, SerialisedOnesComeBackWithNewHandles) {
  build(bottom);
  build(top);
  const Buffer bottomData = serialize(bottom), topData = serialize(top);
  EXPECT_EQ(topData.mapped<uint64_t>()[kFirstHandleWord], bottom.address());
  std::ranges::fill(bottom.buffer().mapped(), 0);
  const AccelerationStructure newBottom = deserialize(bottomData, kBottom);
  topData.mapped<uint64_t>()[kFirstHandleWord] = newBottom.address();
  EXPECT_EQ(see(deserialize(topData, kTop).descriptor()), kStairs);

  const auto compatibility = [&] {
    const VkAccelerationStructureVersionInfoKHR version{VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_VERSION_INFO_KHR,
                                                        nullptr, topData.mapped().data()};
    VkAccelerationStructureCompatibilityKHR answer{};
    SWIVEL_COMMAND(device, vkGetDeviceAccelerationStructureCompatibilityKHR)(device, &version, &answer);
    return answer;
  };
  EXPECT_EQ(compatibility(), VK_ACCELERATION_STRUCTURE_COMPATIBILITY_COMPATIBLE_KHR);
  ++topData.mapped()[VK_UUID_SIZE];
  EXPECT_EQ(compatibility(), VK_ACCELERATION_STRUCTURE_COMPATIBILITY_INCOMPATIBLE_KHR);
  EXPECT_EQ(see(deserialize(topData, kTop).descriptor()), kNothing);
  EXPECT_TRUE(reported(device, "03414", "not serialised by this version"));
}

TEST_F(Structures, TheHostBuildsFromPointersAndHandles) {
  VkDeferredOperationKHR deferred{};
  ASSERT_EQ(SWIVEL_COMMAND(device, vkCreateDeferredOperationKHR)(device, nullptr, &deferred), VK_SUCCESS);
  std::vector<uint64_t> scratch(1024);
  const auto buildOnHost = [&](const AccelerationStructure& target, const RayGeometry& geometry,
                               VkDeferredOperationKHR operation) {
    auto info = target.buildInfo();
    info.pGeometries = &geometry.description;
    info.scratchData.hostAddress = scratch.data();
    const Range* range = &geometry.range;
    return SWIVEL_COMMAND(device, vkBuildAccelerationStructuresKHR)(device, operation, 1, &info, &range);
  };
  const Floats own = trianglesAt({5, 6, 7, 8});
  triangles.description.geometry.triangles.vertexData.hostAddress = own.data();
  EXPECT_EQ(buildOnHost(bottom, triangles, VK_NULL_HANDLE), VK_SUCCESS);

  VkAccelerationStructureInstanceKHR instance = bottom.instance({{{1, 0, 0, 1}, {0, 1, 0, 0}, {0, 0, 2, 0}}});
  instance.accelerationStructureReference = reinterpret_cast<uint64_t>(VkAccelerationStructureKHR(bottom));
  const void* pointer = &instance;
  RayGeometry pointers = instanceGeometry(device, instances);
  pointers.description.geometry.instances.arrayOfPointers = VK_TRUE;
  pointers.description.geometry.instances.data.hostAddress = &pointer;
  EXPECT_EQ(buildOnHost(top, pointers, deferred), VK_OPERATION_NOT_DEFERRED_KHR);
  EXPECT_EQ(SWIVEL_COMMAND(device, vkGetDeferredOperationResultKHR)(device, deferred), VK_SUCCESS);
  SWIVEL_COMMAND(device, vkDestroyDeferredOperationKHR)(device, deferred, nullptr);
  EXPECT_EQ(see(top.descriptor()), (Floats{0, 10, 12, 14}));
}

// It is large enough for tasks, parallel splits and all the workers. No barrier orders the commands.
TEST_F(Structures, ATreeIsTheSameEverywhere) {
  std::mt19937 random(21);
  Floats soup = trianglesAt(kStairs);
  while (soup.size() < 9 * 40000) {
    const auto corner = {float(random() % 999), float(random() % 999), float(random() % 99 + 9)};
    for (int vertex = 0; vertex < 3; ++vertex) {
      for (const float coordinate : corner) soup.push_back(coordinate + float(random() % 64) / 16);
    }
  }
  const Buffer staged(device, soup), many(device, staged.size(), kBuildInputUsage);
  const AccelerationStructure large(device, {triangleGeometry(device, many)});
  instances.mapped<VkAccelerationStructureInstanceKHR>()[0] = large.instance();
  const auto prepare = [&](VkCommandBuffer commands) {
    const VkBufferCopy all{0, 0, many.size()};
    vkCmdCopyBuffer(commands, staged, many, 1, &all);
    large.build(commands);
    vkCmdFillBuffer(commands, many, 0, VK_WHOLE_SIZE, 0);
    top.build(commands);
  };
  EXPECT_EQ(see(top.descriptor(), SetKind::Allocated, prepare), kStairs);
  recordForMatrix(large.buffer().mapped());
}

using StructureMistakes = Structures;

TEST_F(StructureMistakes, AnInstanceOfAnUnbuiltStructureIsLeftOut) {
  EXPECT_EQ(seeBottom(bottom), kNothing);
  EXPECT_TRUE(reported(device, "reference", "instance 0"));
}

TEST_F(StructureMistakes, AnIndexBeyondTheBufferLosesItsTriangle) {
  const Buffer indices(device, Words{0, 1, 2, 3, 4, 12}, kBuildInputUsage);
  const AccelerationStructure part(device, {triangleGeometry(device, vertices, 12, &indices)});
  build(part);
  EXPECT_TRUE(reported(device, "10774", "beyond the end"));
  EXPECT_EQ(seeBottom(part), (Floats{1, 0, 0, 0}));
}

TEST_F(StructureMistakes, BuildsThatCannotWorkAreSkipped) {
  auto info = bottom.buildInfo();
  const Range tooMany{.primitiveCount = 5};
  build({info}, &tooMany);
  EXPECT_TRUE(reported(device, "address", "180 bytes of vertexData"));

  const AccelerationStructure tiny(device, kBottom, 256);
  info.dstAccelerationStructure = tiny;
  build({info}, bottom.ranges());
  EXPECT_TRUE(reported(device, "size", "has 256 bytes"));

  device.run([&](VkCommandBuffer commands) { bottom.update(commands); });
  EXPECT_TRUE(reported(device, "update", "build instead"));
  EXPECT_EQ(query(bottom, VK_QUERY_TYPE_ACCELERATION_STRUCTURE_COMPACTED_SIZE_KHR), 0U);
  EXPECT_TRUE(reported(device, "not-built", "build it first"));
}

TEST_F(StructureMistakes, BuildsThatShareScratchMemoryStillWork) {
  const AccelerationStructure second(device, {triangles}, kFlexible);
  auto info = bottom.buildInfo();
  info.dstAccelerationStructure = second;
  build({bottom.buildInfo(), info}, bottom.ranges());
  EXPECT_TRUE(reported(device, "overlap", "its own range"));
  EXPECT_EQ(seeBottom(second), kStairs);
}

}  // namespace
}  // namespace swivel::test

// Attributes that are wide, unaligned or unbound, and the ranges of vertex and index buffers.
#include <bit>
#include <numeric>

#include "tests/driver/pipelines/pipelines_test.hpp"

namespace swivel::test {
namespace {

constexpr const char* kWideTypes = "#extension GL_EXT_shader_explicit_arithmetic_types : require\n";

class VertexInput : public PipelinesTest {
 protected:
  // What the provoking vertex makes of one attribute at location 1, from `size` bytes of the buffer.
  uint32_t fetched(VkFormat format, uint32_t offset, uint32_t stride, const std::string& declarations,
                   const std::string& expression, uint32_t firstInstance = 0, VkDeviceSize size = VK_WHOLE_SIZE) const {
    const Pipeline pipeline(device, pass,
                            {.vertex = passing(expression, kWideTypes + declarations),
                             .fragment = forwarding(),
                             .dynamic = {VK_DYNAMIC_STATE_VERTEX_INPUT_EXT}});
    return drawn([&](VkCommandBuffer commands) {
      const VkVertexInputBindingDescription2EXT binding{VK_STRUCTURE_TYPE_VERTEX_INPUT_BINDING_DESCRIPTION_2_EXT,
                                                        nullptr,
                                                        0,
                                                        stride,
                                                        VK_VERTEX_INPUT_RATE_INSTANCE,
                                                        divisor};
      const VkVertexInputAttributeDescription2EXT attribute{
          VK_STRUCTURE_TYPE_VERTEX_INPUT_ATTRIBUTE_DESCRIPTION_2_EXT, nullptr, 1, 0, format, offset};
      const VkBuffer handle = buffer;
      const VkDeviceSize start = 0;
      pipeline.bind(commands);
      SWIVEL_COMMAND(device, vkCmdSetVertexInputEXT)(commands, 1, &binding, 1, &attribute);
      SWIVEL_COMMAND(device, vkCmdBindVertexBuffers2)(commands, 0, 1, &handle, &start, &size, nullptr);
      vkCmdDraw(commands, 3, instances, 0, firstInstance);
    });
  }

  void countBytes() const { std::iota(buffer.mapped().begin(), buffer.mapped().end(), 0); }

  const Buffer buffer{device, 128};
  uint32_t divisor = 1;
  uint32_t instances = 1;
};

TEST_F(VertexInput, DoublesKeepAllTheirBits) {
  const std::span<double> values = buffer.mapped<double>();
  for (size_t index = 0; index < values.size(); ++index) values[index] = 1 + double(index) * 0x1p-50;
  const auto steps = [](const std::string& value) { return "uint((" + value + " - 1) * 1125899906842624.0lf)"; };
  EXPECT_EQ(fetched(VK_FORMAT_R64_SFLOAT, 8, 32, "layout(location = 1) in double d;", steps("d"), 2), 9U);
  EXPECT_EQ(fetched(VK_FORMAT_R64G64_SFLOAT, 8, 32, "layout(location = 1) in dvec2 d;", steps("d.y"), 1), 6U);
  EXPECT_EQ(fetched(VK_FORMAT_R64G64B64_SFLOAT, 8, 32, "layout(location = 1) in dvec3 d;", steps("d.z"), 3), 15U);
  EXPECT_EQ(fetched(VK_FORMAT_R64G64B64A64_SFLOAT, 0, 32, "layout(location = 1) in dvec4 d;",
                    steps("d.x") + " * 100 + " + steps("d.w"), 2),
            811U);
  EXPECT_EQ(
      fetched(VK_FORMAT_R64G64B64A64_SFLOAT, 0, 32, "layout(location = 2, component = 2) in double d;", steps("d"), 1),
      7U);
}

TEST_F(VertexInput, AWideAttributeThatIsPartlyOutsideItsRangeIsZero) {
  countBytes();
  const auto highWordOfX = [&](VkDeviceSize size) {
    return fetched(VK_FORMAT_R64G64B64_UINT, 0, 24, "layout(location = 1) in u64vec3 wide;", "uint(wide.x >> 32)", 1,
                   size);
  };
  EXPECT_EQ(highWordOfX(48), 0x1f1e1d1cU);
  EXPECT_EQ(highWordOfX(47), 0U);
}

TEST_F(VertexInput, OffsetsAndStridesNeedNoAlignment) {
  countBytes();
  EXPECT_EQ(fetched(VK_FORMAT_R32G32_UINT, 3, 11, "layout(location = 1) in uvec2 pair;", "pair.y", 2), 0x201f1e1dU);
  EXPECT_EQ(fetched(VK_FORMAT_R16_UINT, 1, 5, "layout(location = 1) in uint one;", "one", 4), 0x1615U);
}

TEST_F(VertexInput, AnInputOfAnotherTypeGetsTheBits) {
  buffer.mapped<float>()[0] = 1.5F;
  EXPECT_EQ(fetched(VK_FORMAT_R32_SFLOAT, 0, 4, "layout(location = 1) in uint one;", "one"),
            std::bit_cast<uint32_t>(1.5F));
}

TEST_F(VertexInput, AnUnboundAttributeIsZero) {
  countBytes();
  EXPECT_EQ(fetched(VK_FORMAT_R32G32B32A32_UINT, 0, 16, "layout(location = 2) in uvec4 none;",
                    "7 + none.x + none.y + none.z + none.w"),
            7U);
}

TEST_F(VertexInput, ADivisorCountsFromTheFirstInstance) {
  countBytes();
  divisor = 3;
  instances = 7;
  EXPECT_EQ(fetched(VK_FORMAT_R8_UINT, 0, 1, "layout(location = 1) in uint one;", "one", 20), 22U);
}

class IndexBuffer : public PipelinesTest {
 protected:
  // The sum of the indices of four points.
  uint32_t sumOfIndices(VkBuffer indices, VkDeviceSize offset, VkDeviceSize size) const {
    const Buffer sum(device, 4);
    const DescriptorSet set(device, {storageBuffer(sum)});
    const Spirv vertex = compileGlsl(VK_SHADER_STAGE_VERTEX_BIT, R"(
        layout(location = 0) flat out uint passed;
        void main() { gl_Position = vec4(0, 0, 0, 1); passed = gl_VertexIndex; })");
    // The shader writes no point size, so it is 1.
    const Pipeline pipeline(
        device, pass,
        {.vertex = vertex,
         .fragment = forwarding("atomicAdd(sum, passed)", "layout(binding = 0) buffer S { uint sum; };"),
         .sets = {&set},
         .topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST});
    runPass(device, pass, [&](VkCommandBuffer commands) {
      pipeline.bind(commands);
      SWIVEL_COMMAND(device, vkCmdBindIndexBuffer2KHR)(commands, indices, offset, size, VK_INDEX_TYPE_UINT32);
      vkCmdDrawIndexed(commands, 4, 1, 0, 1, 0);
    });
    return sum.read<uint32_t>()[0];
  }
};

TEST_F(IndexBuffer, IndicesBeyondItsSizeAreZero) {
  const Buffer indices(device, Words{5, 10, 100, 1000, 10000});
  EXPECT_EQ(sumOfIndices(indices, 4, VK_WHOLE_SIZE), 11114U);
  EXPECT_EQ(sumOfIndices(indices, 4, 8), 114U);
  EXPECT_EQ(sumOfIndices(VK_NULL_HANDLE, 0, VK_WHOLE_SIZE), 4U);
}

}  // namespace
}  // namespace swivel::test

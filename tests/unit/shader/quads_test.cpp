// Quads, rotations and reconvergence in compute shaders.
#include <fmt/core.h>

#include "tests/unit/shader/harness.hpp"

namespace swivel::test {
namespace {

Kernel derivativeKernel(const char* grouping, std::array<uint32_t, 3> size) {
  return Kernel(glsl(fmt::format(R"(#extension GL_KHR_compute_shader_derivatives : require
      layout(local_size_x = {}, local_size_y = {}, local_size_z = {}, derivative_group_{}KHR) in;
      layout(binding = 0) buffer Result {{ uvec4 result[]; }};
      void main() {{
        uvec3 id = gl_LocalInvocationID;
        float square = float(gl_LocalInvocationIndex * gl_LocalInvocationIndex);
        result[gl_LocalInvocationIndex] = uvec4(id.x | id.y << 8 | id.z << 16, dFdxFine(square), dFdyFine(square),
                                                subgroupQuadBroadcast(gl_LocalInvocationIndex, 0));
      }})",
                                 size[0], size[1], size[2], grouping)));
}

// A quad's right column is 1 further on in LocalInvocationIndex, and its lower row is `down` further on.
void expectQuads(const char* grouping, std::array<uint32_t, 3> size, uint32_t down) {
  const uint32_t count = size[0] * size[1] * size[2];
  Uints expected;
  for (uint32_t index = 0; index < count; ++index) {
    const uint32_t left = index & ~1U;
    const uint32_t top = index - index / down % 2 * down;
    expected.insert(expected.end(), {index % size[0] | index / size[0] % size[1] << 8 | index / size[0] / size[1] << 16,
                                     2 * left + 1, down * (2 * top + down), top & ~1U});
  }
  Uints results(expected.size());
  derivativeKernel(grouping, size).bind(results).run();
  EXPECT_EQ(results, expected) << size[0] << "x" << size[1] << "x" << size[2];
}

TEST(ComputeDerivatives, QuadsAreSquaresOfInvocations) {
  for (const auto size : {std::array{2U, 2U, 1U}, {8U, 8U, 1U}, {6U, 10U, 3U}, {32U, 2U, 2U}, {2U, 2U, 5U}})
    expectQuads("quads", size, size[0]);
}

TEST(ComputeDerivatives, LinearQuadsAreFourInARow) {
  for (const auto size : {std::array{4U, 1U, 1U}, {64U, 1U, 1U}, {3U, 4U, 5U}}) expectQuads("linear", size, 2);
}

// The validator does not see specialisation.
TEST(ComputeDerivatives, SquaresNeedAnEvenWorkgroup) {
  Kernel kernel(glsl(R"(#extension GL_KHR_compute_shader_derivatives : require
      layout(local_size_x = 2, local_size_x_id = 0, local_size_y = 2, derivative_group_quadsKHR) in;
      void main() {})"));
  const uint32_t width = 3;
  const VkSpecializationMapEntry entry{0, 0, sizeof width};
  const VkSpecializationInfo constants{1, &entry, sizeof width, &width};
  kernel.specialization = &constants;
  EXPECT_TRUE(isRefused(kernel, "the workgroup is 3x2"));
}

TEST(QuadControl, VotesCountOnlyTheQuadsActiveLanes) {
  const Uints results = runMain("#extension GL_EXT_shader_quad_control : require\n", R"(
      bool holds = (0x70F1 >> x & 1) != 0;
      if (x != 0 && x != 15) result[x] = 4 + int(subgroupQuadAny(holds)) + 2 * int(subgroupQuadAll(holds));)");
  EXPECT_EQ(results, (Uints{0, 4, 4, 4, 7, 7, 7, 7, 4, 4, 4, 4, 7, 7, 7, 0}));
}

TEST(SubgroupRotate, WrapsWithinTheSubgroupOrTheCluster) {
  const auto rotated = [](const std::string& call) {
    return runMain("#extension GL_KHR_shader_subgroup_rotate : require\n", "result[x] = uint(" + call + ");", 32);
  };
  const auto model = [](uint32_t delta, uint32_t cluster) {
    return tabulate(32, [=](uint32_t x) { return x / cluster * cluster + (x + delta) % cluster; });
  };
  EXPECT_EQ(rotated("subgroupRotate(x, 21)"), model(5, 16));
  EXPECT_EQ(rotated("subgroupRotate(double(x), 2 + gl_NumWorkGroups.x)"), model(3, 16));
  EXPECT_EQ(rotated("subgroupClusteredRotate(uvec2(0, x), 7, 4).y"), model(3, 4));
  EXPECT_EQ(rotated("subgroupClusteredRotate(x, gl_NumWorkGroups.x, 8)"), model(1, 8));
}

// Lanes that break in one iteration run the break's code together, and apart from those of other iterations.
TEST(MaximalReconvergence, HoldsInLoopsSwitchesAndCalls) {
  Uints results(size_t{4} * 16);
  Kernel(glsl(R"(#extension GL_EXT_maximal_reconvergence : require
      layout(local_size_x = 16) in;
      layout(binding = 0) buffer Result { uvec4 result[]; };
      uint lanes() { return subgroupBallot(true).x; }
      uint early(uint x) { if (x < 5) return lanes(); return lanes(); }
      void main() [[maximally_reconverges]] {
        uint x = gl_LocalInvocationIndex;
        for (uint turn = 0;; result[x].y = lanes(), ++turn) {
          if (turn == x % 4) { result[x].x = lanes(); break; }
          if (x > 7) continue;
        }
        switch (x / 4) {
          case 0: result[x].z = lanes(); break;
          case 1: if (x == 5) break;
          default: result[x].z = early(x);
        }
        result[x].w = lanes();
      })"))
      .bind(results)
      .run();
  Uints expected;
  for (uint32_t x = 0; x < 16; ++x) {
    const uint32_t stillLooping = x % 4 == 0 ? 0 : 0x1111 * (15U << x % 4 & 15);
    const uint32_t inCase = x < 4 ? 0xF : x == 4 ? 0x10 : x == 5 ? 0 : 0xFFC0;
    expected.insert(expected.end(), {0x1111U << x % 4, stillLooping, inCase, 0xFFFF});
  }
  EXPECT_EQ(results, expected);
}

}  // namespace
}  // namespace swivel::test

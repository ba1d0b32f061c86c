// What the newer shader extensions need of the device, the tiler and the sampler.
#include "tests/support/loader_test.hpp"
#include "tools/lib/client/commands.hpp"
#include "tools/lib/scenes/catalogue/catalogue.hpp"
#include "tools/lib/scenes/harness/checks.hpp"

namespace swivel::test {
namespace {

using namespace client;
using Words = std::vector<uint32_t>;

// What a workgroup of 8x2 leaves in `result[]`. Binding 1 is an 8x8 texture whose texels hold 4 * (8 * y + x).
Words resultsOf(const Device& device, const std::string& head, const std::string& expression) {
  Picture ramp{8, 8};
  for (size_t byte = 0; byte < ramp.bytes.size(); ++byte) ramp.bytes[byte] = uint8_t(byte / 4 * 4);
  const Image texture = createTexture(device, ramp);
  const Owned<VkSampler> sampler = createSampler(device, samplerInfo(VK_FILTER_NEAREST));
  const Buffer results(device, 16 * sizeof(uint32_t));
  const DescriptorSet set(device, {storageBuffer(results), sampledTexture(texture.view(), sampler)});
  const Spirv shader = compileGlsl(VK_SHADER_STAGE_COMPUTE_BIT, head + R"(
      layout(local_size_x = 8, local_size_y = 2) in;
      layout(binding = 0) buffer Result { uint result[]; };
      layout(binding = 1) uniform sampler2D ramp;
      void main() {
        ivec2 id = ivec2(gl_LocalInvocationID);
        result[gl_LocalInvocationIndex] = uint()" + expression + "); }");
  const Pipeline pipeline(device, {.shader = shader, .sets = {&set}});
  device.run([&](VkCommandBuffer commands) {
    pipeline.bind(commands);
    vkCmdDispatch(commands, 1, 1, 1);
  });
  return results.read<uint32_t>();
}

Device deviceWithClock() {
  return Device({.instance = {.manifest = testedManifest()}, .extensions = {VK_KHR_SHADER_CLOCK_EXTENSION_NAME}});
}

using ShaderExtensions = LoaderTest;

TEST_F(ShaderExtensions, EachDeviceHasAClockThatOutlastsSubmissions) {
  const auto read = [](const Device& clocked) {
    return resultsOf(clocked, "#extension GL_EXT_shader_realtime_clock : require", "clockRealtime2x32EXT().x")[0];
  };
  const Device one = deviceWithClock();
  const uint32_t first = read(one);
  EXPECT_GT(first, 0U);
  EXPECT_EQ(read(one), 2 * first);
  EXPECT_EQ(read(deviceWithClock()), first);
}

TEST_F(ShaderExtensions, FragmentsReadTheSameClockUnderRotation) {
  const render::Scene scene{.name = "Clock",
                            .draws = {{.fragment = "\n#extension GL_EXT_shader_realtime_clock : require\n"
                                                   "color = unpackUnorm4x8(clockRealtime2x32EXT().x);"}}};
  const auto draw = [&](int degrees) {
    const Device clocked = deviceWithClock();
    return render::Renderer(clocked).render(scene, {.degrees = degrees});
  };
  const std::vector<render::Plane> upright = draw(0);
  ASSERT_EQ(render::checkAsymmetry(upright), "");
  for (const int degrees : {0, 90, 180, 270}) EXPECT_EQ(render::differenceInBytes(draw(degrees), upright, degrees), "");
}

// Across quad number q, the coordinate steps by 2^q texels along y.
TEST_F(ShaderExtensions, ComputeQuadsGiveALevelOfDetail) {
  const Words levels =
      resultsOf(device, "#extension GL_KHR_compute_shader_derivatives : require\nlayout(derivative_group_quadsKHR) in;",
                "round(textureQueryLod(ramp, vec2(0, id.y << id.x / 2) / 8).y)");
  EXPECT_EQ(levels, (Words{0, 0, 1, 1, 2, 2, 3, 3, 0, 0, 1, 1, 2, 2, 3, 3}));
}

TEST_F(ShaderExtensions, ASamplesOffsetMayDifferBetweenLanes) {
  const Words texels = resultsOf(device, "#extension GL_EXT_texture_offset_non_const : require",
                                 "round(textureLodOffset(ramp, vec2(4.5, 1.5) / 8, 0, id - ivec2(4, 1)).r * 255)");
  for (uint32_t index = 0; index < texels.size(); ++index) EXPECT_EQ(texels[index], 4 * index);
}

}  // namespace
}  // namespace swivel::test

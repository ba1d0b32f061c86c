// The client library, which the other tests rely on for their expectations.
#include "tests/support/loader_test.hpp"
#include "tools/lib/client/drivers.hpp"

namespace swivel::test {
namespace {

using namespace client;

Picture letters(uint32_t width, uint32_t height, std::string_view text) {
  return {width, height, 1, {text.begin(), text.end()}};
}

TEST(Picture, TurnsClockwise) {
  const Picture upright = letters(3, 2, "abcdef");
  EXPECT_EQ(rotated(upright, 0), upright);
  EXPECT_EQ(rotated(upright, 90), letters(2, 3, "daebfc"));
  EXPECT_EQ(rotated(upright, 180), letters(3, 2, "fedcba"));
  EXPECT_EQ(rotated(upright, 270), letters(2, 3, "cfbead"));
}

TEST(Picture, ComparisonCountsTexelsBeyondTheTolerance) {
  const Difference difference = compare(letters(3, 2, "abcdef"), letters(3, 2, "bbcdhf"), 1);
  EXPECT_EQ(difference.texels, 1U);
  EXPECT_EQ(difference.firstX, 1U);
  EXPECT_EQ(difference.firstY, 1U);
  EXPECT_EQ(difference.largest, 3);
  EXPECT_THROW(compare(letters(3, 2, "abcdef"), letters(2, 3, "abcdef")), std::runtime_error);
}

TEST(Picture, SurvivesAPngFile) {
  const Picture picture{2, 1, 4, {1, 2, 3, 4, 250, 251, 252, 253}};
  const std::string path = testing::TempDir() + "swivel_picture_" + std::to_string(getpid()) + ".png";
  writePng(path, picture);
  EXPECT_EQ(readPng(path), picture);
  std::remove(path.c_str());
  EXPECT_THROW(readPng(path), std::runtime_error);
}

TEST(Drivers, AMissingManifestIsAnError) { EXPECT_THROW(findManifest("no-such-driver.json"), std::runtime_error); }

using Client = LoaderTest;

TEST_F(Client, Dispatches) {
  const Buffer numbers(device, std::vector<uint32_t>{1, 2, 3});
  const DescriptorSet set(device, {storageBuffer(numbers)});
  const Pipeline pipeline(device, {.shader = compileGlsl(VK_SHADER_STAGE_COMPUTE_BIT, R"(
      layout(binding = 0) buffer Numbers { uint numbers[]; };
      layout(push_constant) uniform Push { uint factor; };
      void main() { numbers[gl_WorkGroupID.x] *= factor; })"),
                                   .sets = {&set}});
  device.run([&](VkCommandBuffer commands) {
    pipeline.bind(commands);
    pipeline.push(commands, 7U);
    vkCmdDispatch(commands, 3, 1, 1);
  });
  EXPECT_EQ(numbers.read<uint32_t>(), (std::vector<uint32_t>{7, 14, 21}));
}

TEST_F(Client, Draws) {
  const Picture texels{2, 1, 4, {10, 20, 30, 40, 50, 60, 70, 80}};
  const Image texture = createTexture(device, texels);
  const Owned<VkSampler> sampler = createSampler(device);
  const DescriptorSet set(device, {sampledTexture(texture.view(), sampler)});
  const Image target(device, {.extent = {2, 1}});
  const RenderPass pass(device, {.attachments = {{&target}}});
  const Pipeline pipeline(device, pass,
                          {.vertex = compileGlsl(VK_SHADER_STAGE_VERTEX_BIT, R"(
      void main() { gl_Position = vec4(ivec2(gl_VertexIndex & 1, gl_VertexIndex >> 1) * 4 - 1, 0, 1); })"),
                           .fragment = compileGlsl(VK_SHADER_STAGE_FRAGMENT_BIT, R"(
      layout(binding = 0) uniform sampler2D picture;
      layout(location = 0) out vec4 color;
      void main() { color = texelFetch(picture, ivec2(gl_FragCoord), 0); })"),
                           .sets = {&set}});
  device.run([&](VkCommandBuffer commands) {
    pass.begin(commands);
    pipeline.bind(commands);
    vkCmdDraw(commands, 3, 1, 0, 0);
    vkCmdEndRenderPass(commands);
  });
  EXPECT_TRUE(picturesMatch(target.readBack(), texels));
}

}  // namespace
}  // namespace swivel::test

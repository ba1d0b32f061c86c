// VK_EXT_fragment_density_map.
#include "tests/driver/passes/passes_test.hpp"

namespace swivel::test {
namespace {

// For the 90x70 frame, a texel of this map covers 16x8 pixels, and its last row stands for those beyond it.
constexpr VkExtent2D kMap = {6, 8};

// Densities on both sides of each step, and the fragment sizes that are not larger than their inverses.
constexpr uint8_t kDensities[] = {255, 128, 127, 64, 63, 1};
constexpr int32_t kSizes[] = {1, 1, 2, 2, 4, 4};

constexpr const char* kDeclarations = "#extension GL_EXT_fragment_invocation_density : require\n";
constexpr const char* kShowFragment =
    "gl_FragCoord.xy * 2, gl_FragSizeEXT.x * 16 + gl_FragSizeEXT.y, gl_FragInvocationCountEXT";

class DensityMaps : public PassTest {
 protected:
  DensityMaps() : PassTest({VK_EXT_FRAGMENT_DENSITY_MAP_EXTENSION_NAME}) {}

  Image emptyMap(uint32_t layers = 1, VkFormat format = VK_FORMAT_R8G8_UNORM) const {
    return {device,
            {.format = format,
             .extent = kMap,
             .layers = layers,
             .usage = VK_IMAGE_USAGE_FRAGMENT_DENSITY_MAP_BIT_EXT | VK_IMAGE_USAGE_TRANSFER_DST_BIT |
                      VK_IMAGE_USAGE_SAMPLED_BIT}};
  }

  static void fill(const Image& map, uint32_t shift, uint32_t layer = 0) {
    Picture densities{kMap.width, kMap.height, 2};
    for (uint32_t y = 0; y < kMap.height; ++y) {
      for (uint32_t x = 0; x < kMap.width; ++x) {
        densities.texel(x, y)[0] = kDensities[(x + shift) % 6];
        densities.texel(x, y)[1] = kDensities[(y + shift) % 6];
      }
    }
    map.upload(densities.bytes, {.layer = layer});
  }

  static Picture fragmentsOf(int32_t shift) {
    return pictureOf([&](int32_t x, int32_t y) {
      // The frame's last two columns and rows are in blocks that cross its edge.
      const bool atEdge = x >= 88 || y >= 68;
      const int32_t width = atEdge ? 1 : kSizes[(x / 16 + shift) % 6];
      const int32_t height = atEdge ? 1 : kSizes[(std::min(y / 8, 7) + shift) % 6];
      return Rgba{uint8_t(x / width * width * 2 + width), uint8_t(y / height * height * 2 + height),
                  uint8_t(width * 16 + height), 1};
    });
  }

  RenderPass passWith(const Image& target, const Image& map,
                      RenderPassInfo info = {.subpasses = {{.colors = {0}}}}) const {
    info.attachments = {{&target}, {&map, {}, VK_ATTACHMENT_LOAD_OP_LOAD, VK_ATTACHMENT_STORE_OP_DONT_CARE}};
    info.densityMap = 1;
    return {device, info};
  }

  GraphicsPipelineInfo showing_{.vertex = coveringTriangle(), .fragment = painting(kShowFragment, kDeclarations)};
};

TEST_F(DensityMaps, GiveEachViewItsFragmentSizes) {
  const Image target(device, {.extent = kFrame, .layers = 2});
  const Image map = emptyMap(2);
  for (const uint32_t view : {0, 1}) fill(map, view, view);
  const RenderPass pass = passWith(target, map, {.subpasses = {{.colors = {0}, .viewMask = 0b11}}});
  const Pipeline pipeline(device, pass, showing_);
  runPass(device, pass, [&](VkCommandBuffer commands) { drawWith(commands, pipeline); });
  for (const uint32_t view : {0, 1}) {
    const Picture actual = target.readBack({.layer = view});
    EXPECT_TRUE(picturesMatch(actual, fragmentsOf(int32_t(view))));
    recordForMatrix(actual.bytes);
  }
}

TEST_F(DensityMaps, SplitNoFragmentAtTheScissor) {
  const Image target(device, {.extent = kFrame});
  const Image map = emptyMap();
  fill(map, 4);
  const RenderPass pass = passWith(target, map);
  showing_.scissors = {{{3, 0}, {80, 60}}};
  const Pipeline pipeline(device, pass, showing_);
  runPass(device, pass, [&](VkCommandBuffer commands) { drawWith(commands, pipeline); });
  const Picture picture = target.readBack();
  const auto sizeAt = [&](uint32_t x) { return picture.texel(x, 0)[2]; };
  EXPECT_EQ((std::array{sizeAt(2), sizeAt(3), sizeAt(4)}), (std::array<uint8_t, 3>{0, 0x11, 0x44}));
}

TEST_F(DensityMaps, AreReadAsDynamicRenderingRuns) {
  const Image target(device, {.extent = kFrame});
  const Image map = emptyMap();
  showing_.rendering = &kOneColor;
  const Pipeline pipeline(device, passWith(target, map), showing_);
  const VkRenderingAttachmentInfo color = renderingTo(target);
  const VkRenderingFragmentDensityMapAttachmentInfoEXT densities{
      VK_STRUCTURE_TYPE_RENDERING_FRAGMENT_DENSITY_MAP_ATTACHMENT_INFO_EXT, nullptr, map.view(),
      VK_IMAGE_LAYOUT_GENERAL};
  const VkRenderingInfo rendering = renderingOf(color, &densities);
  const Commands commands(device);
  vkCmdBeginRendering(commands, &rendering);
  drawWith(commands, pipeline);
  vkCmdEndRendering(commands);
  check(commands.end(), "record");
  for (const uint32_t shift : {2, 5}) {
    fill(map, shift);
    commands.submitAndWait();
    EXPECT_TRUE(picturesMatch(target.readBack(), fragmentsOf(int32_t(shift))));
  }
}

TEST_F(DensityMaps, DrawToSubsampledImagesThatSamplersRead) {
  const Image subsampled(device, {.extent = kFrame,
                                  .usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_SAMPLED_BIT,
                                  .flags = VK_IMAGE_CREATE_SUBSAMPLED_BIT_EXT});
  const Image map = emptyMap();
  fill(map, 3);
  const RenderPass pass = passWith(subsampled, map);
  const Pipeline pipeline(device, pass, showing_);
  runPass(device, pass, [&](VkCommandBuffer commands) { drawWith(commands, pipeline); });

  VkSamplerCreateInfo info = samplerInfo(VK_FILTER_NEAREST, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE);
  info.flags = VK_SAMPLER_CREATE_SUBSAMPLED_BIT_EXT;
  info.maxLod = 0;
  const Owned<VkSampler> sampler = createSampler(device, info);
  const DescriptorSet set(device, {sampledTexture(subsampled.view(), sampler)});
  const Image target(device, {.extent = kFrame});
  const RenderPass plain(device, {.attachments = {{&target}}});
  const Pipeline copy(device, plain,
                      {.vertex = coveringTriangle(),
                       .fragment = painting("texture(drawn, gl_FragCoord.xy / vec2(90, 70)) * 255",
                                            "layout(binding = 0) uniform sampler2D drawn;"),
                       .sets = {&set}});
  runPass(device, plain, [&](VkCommandBuffer commands) { drawWith(commands, copy); });
  EXPECT_TRUE(picturesMatch(target.readBack(), fragmentsOf(3)));
}

TEST_F(DensityMaps, AreRefusedInARotatedPass) {
  const Image target(device, {.extent = kFrame});
  const Image map = emptyMap();
  const RenderPass rotatedPass = passWith(target, map, {.subpasses = {{.colors = {0}}}, .degrees = 180});
  EXPECT_TRUE(refuses([&](VkCommandBuffer commands) { rotatedPass.begin(commands); }, "density-map-transform",
                      "cannot be transformed"));
}

TEST_F(DensityMaps, AreReportedUnderTheIdentityButNotUnderTheFlagAlone) {
  const Image target(device, {.extent = kFrame});
  const Image map = emptyMap();
  runPass(device, passWith(target, map, {.subpasses = {{.colors = {0}}}, .transformable = true}),
          [](VkCommandBuffer) {});
  EXPECT_TRUE(device.takeMessages().empty());
  runPass(device, passWith(target, map, {.subpasses = {{.colors = {0}}}, .chainsIdentity = true}),
          [](VkCommandBuffer) {});
  EXPECT_TRUE(reported(device, "density-map-transform", "cannot be transformed"));
}

TEST_F(DensityMaps, AreRefusedInAnotherFormat) {
  const Image target(device, {.extent = kFrame});
  const Image map = emptyMap(1, VK_FORMAT_R8_UNORM);
  const RenderPass pass = passWith(target, map);
  EXPECT_TRUE(refuses([&](VkCommandBuffer commands) { pass.begin(commands); }, "density-map-format", "R8G8_UNORM"));
}

}  // namespace
}  // namespace swivel::test

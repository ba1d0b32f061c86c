// What the maintenance extensions add to copies, blits, resolves and formats.
#include "tests/driver/maintenance/maintenance_test.hpp"

namespace swivel::test {
namespace {

using Bytes = std::vector<uint8_t>;
using Transfers = MaintenanceTest;

constexpr VkImageSubresourceLayers kLayer{kColorAspect, 0, 0, 1};
constexpr VkImageAspectFlags kDepth = VK_IMAGE_ASPECT_DEPTH_BIT;
constexpr VkImageAspectFlags kStencil = VK_IMAGE_ASPECT_STENCIL_BIT;

TEST_F(Transfers, CopyBetweenColorAndDepthOrStencil) {
  const Image color(device, {.format = VK_FORMAT_R16_UINT, .extent = {2, 1}});
  const Image bytes(device, {.format = VK_FORMAT_R8_UINT, .extent = {2, 1}});
  const Image both(device, {.format = VK_FORMAT_D16_UNORM_S8_UINT, .extent = {2, 1}});
  color.upload(Bytes{1, 2, 3, 4});
  both.upload(Bytes{5, 6}, {.aspect = kStencil});
  device.run([&](VkCommandBuffer commands) {
    const VkImageCopy toDepth{kLayer, {}, {kDepth, 0, 0, 1}, {}, {2, 1, 1}};
    vkCmdCopyImage(commands, color, kGeneralLayout, both, kGeneralLayout, 1, &toDepth);
    const VkImageCopy fromStencil{{kStencil, 0, 0, 1}, {}, kLayer, {}, {2, 1, 1}};
    vkCmdCopyImage(commands, both, kGeneralLayout, bytes, kGeneralLayout, 1, &fromStencil);
  });
  EXPECT_EQ(both.readBack({.aspect = kDepth}).bytes, (Bytes{1, 2, 3, 4}));
  EXPECT_EQ(bytes.readBack().bytes, (Bytes{5, 6}));
}

// One rule of maintenance8 lets slices stand for as many layers, though another allows only one layer.
TEST_F(Transfers, BlitSlicesToLayers) {
  const Image volume(device, {.format = VK_FORMAT_R8_UNORM, .depth = 3, .usage = kCopyUsage, .type = VK_IMAGE_TYPE_3D});
  const Image array(device, {.format = VK_FORMAT_R8_UNORM, .extent = {2, 1}, .layers = 3});
  volume.upload(Bytes{10, 20, 30});
  device.run([&](VkCommandBuffer commands) {
    const VkImageBlit region{kLayer, {{0, 0, 3}, {1, 1, 1}}, {kColorAspect, 0, 1, 2}, {{}, {2, 1, 1}}};
    vkCmdBlitImage(commands, volume, kGeneralLayout, array, kGeneralLayout, 1, &region, VK_FILTER_LINEAR);
  });
  EXPECT_EQ(array.readBack({.layer = 1}).bytes, (Bytes{30, 30}));
  EXPECT_EQ(array.readBack({.layer = 2}).bytes, (Bytes{20, 20}));
}

TEST_F(Transfers, ClearAndConvertTheNewFormats) {
  const std::pair<VkFormat, Bytes> cases[] = {{VK_FORMAT_A8_UNORM, {0, 0, 0, 204}},
                                              {VK_FORMAT_A1B5G5R5_UNORM_PACK16, {255, 0, 82, 255}}};
  for (const auto& [format, expected] : cases) {
    const Image image(device, {.format = format});
    const Image converted(device, {});
    const Buffer stored(device, 2);
    device.run([&](VkCommandBuffer commands) {
      const VkClearColorValue color{.float32 = {1, 0, 10.0F / 31, 0.8F}};
      const VkImageSubresourceRange range = image.wholeRange();
      vkCmdClearColorImage(commands, image, kGeneralLayout, &color, 1, &range);
      barrier(commands);
      const VkImageBlit region{kLayer, {{}, {1, 1, 1}}, kLayer, {{}, {1, 1, 1}}};
      vkCmdBlitImage(commands, image, kGeneralLayout, converted, kGeneralLayout, 1, &region, VK_FILTER_NEAREST);
      const VkBufferImageCopy copy{0, 0, 0, kLayer, {}, {1, 1, 1}};
      vkCmdCopyImageToBuffer(commands, image, kGeneralLayout, stored, 1, &copy);
    });
    EXPECT_EQ(stored.read<uint16_t>()[0], format == VK_FORMAT_A8_UNORM ? 204 : 1 << 15 | 10 << 10 | 31);
    EXPECT_EQ(converted.readBack().bytes, expected);
  }
}

// One pixel with four samples, which a fragment shader fills from gl_SampleID.
class ResolveModes : public MaintenanceTest {
 protected:
  void resolve(VkCommandBuffer commands, const Image& from, const Image& to, VkResolveImageModeInfoKHR modes) {
    modes.sType = VK_STRUCTURE_TYPE_RESOLVE_IMAGE_MODE_INFO_KHR;
    const VkImageSubresourceLayers layer{aspectsOf(from.info().format), 0, 0, 1};
    const VkImageResolve2 region{VK_STRUCTURE_TYPE_IMAGE_RESOLVE_2, nullptr, layer, {}, layer, {}, {1, 1, 1}};
    const VkResolveImageInfo2 info{
        VK_STRUCTURE_TYPE_RESOLVE_IMAGE_INFO_2, &modes, from, kGeneralLayout, to, kGeneralLayout, 1, &region};
    SWIVEL_COMMAND(device, vkCmdResolveImage2)(commands, &info);
  }

  // Gives one aspect of the image the bits of a colour image, whose samples are the elements of a GLSL vector.
  void fill(const Image& image, VkImageAspectFlags aspect, VkFormat bits, const std::string& samples) {
    const Image color(device, {.format = bits, .samples = VK_SAMPLE_COUNT_4_BIT});
    const RenderPass pass(device, {.attachments = {{&color}}});
    const Pipeline pipeline(device, pass,
                            {.vertex = coveringTriangle(), .fragment = writing(samples + "[gl_SampleID]")});
    runPass(device, pass, [&](VkCommandBuffer commands) { drawWith(commands, pipeline); });
    device.run([&](VkCommandBuffer commands) {
      const VkImageCopy region{kLayer, {}, {aspect, 0, 0, 1}, {}, {1, 1, 1}};
      vkCmdCopyImage(commands, color, kGeneralLayout, image, kGeneralLayout, 1, &region);
    });
  }
};

TEST_F(ResolveModes, CombineDepthAndStencilApart) {
  const Image samples(device, {.format = VK_FORMAT_D16_UNORM_S8_UINT, .samples = VK_SAMPLE_COUNT_4_BIT});
  const Image pixel(device, {.format = VK_FORMAT_D16_UNORM_S8_UINT});
  fill(samples, kDepth, VK_FORMAT_R16_UINT, "uvec4(40, 8, 120, 32)");
  fill(samples, kStencil, VK_FORMAT_R8_UINT, "uvec4(5, 200, 3, 9)");
  const struct {
    VkResolveModeFlagBits depthMode;
    VkResolveModeFlagBits stencilMode;
    uint8_t depth;
    uint8_t stencil;
  } cases[] = {{VK_RESOLVE_MODE_MIN_BIT, VK_RESOLVE_MODE_MAX_BIT, 8, 200},
               {VK_RESOLVE_MODE_MAX_BIT, VK_RESOLVE_MODE_SAMPLE_ZERO_BIT, 120, 5},
               {VK_RESOLVE_MODE_AVERAGE_BIT, VK_RESOLVE_MODE_MIN_BIT, 50, 3},
               {VK_RESOLVE_MODE_SAMPLE_ZERO_BIT, VK_RESOLVE_MODE_MAX_BIT, 40, 200}};
  for (const auto& each : cases) {
    device.run([&](VkCommandBuffer commands) {
      resolve(commands, samples, pixel, {.resolveMode = each.depthMode, .stencilResolveMode = each.stencilMode});
    });
    EXPECT_EQ(pixel.readBack({.aspect = kDepth}).bytes, (Bytes{each.depth, 0}));
    EXPECT_EQ(pixel.readBack({.aspect = kStencil}).bytes, Bytes{each.stencil});
  }
  const Commands commands(device);
  resolve(commands, samples, pixel, {.resolveMode = VK_RESOLVE_MODE_MIN_BIT});
  EXPECT_EQ(commands.end(), VK_ERROR_VALIDATION_FAILED_EXT);
  EXPECT_TRUE(reported(device, "srcImage-10988", "stencil has no resolve mode"));
}

TEST_F(ResolveModes, AverageSrgbAsLightUnlessToldToSkip) {
  const Image samples(device, {.format = VK_FORMAT_R8G8B8A8_SRGB, .samples = VK_SAMPLE_COUNT_4_BIT});
  const Image pixel(device, {.format = VK_FORMAT_R8G8B8A8_SRGB});
  fill(samples, kColorAspect, VK_FORMAT_R32_UINT, "uvec4(255, 0, 0, 0)");
  // A quarter of white is 0.537 in sRGB.
  const std::pair<VkResolveImageFlagsKHR, uint8_t> cases[] = {{0, 137},
                                                              {VK_RESOLVE_IMAGE_SKIP_TRANSFER_FUNCTION_BIT_KHR, 64},
                                                              {VK_RESOLVE_IMAGE_ENABLE_TRANSFER_FUNCTION_BIT_KHR, 137}};
  for (const auto& each : cases) {
    device.run([&](VkCommandBuffer commands) {
      resolve(commands, samples, pixel, {.flags = each.first, .resolveMode = VK_RESOLVE_MODE_AVERAGE_BIT});
    });
    EXPECT_EQ(pixel.readBack().bytes, (Bytes{each.second, 0, 0, 0}));
  }
}

}  // namespace
}  // namespace swivel::test

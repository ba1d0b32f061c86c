// Transforms where none is taken or without their extension, and the identity on any image.
#include <numeric>

#include "tests/driver/api/api_test.hpp"
#include "tools/lib/scenes/transfers/commands.hpp"

namespace swivel::test {
namespace {

using transfers::copyTransform;

constexpr VkImageLayout kGeneral = VK_IMAGE_LAYOUT_GENERAL;
constexpr VkImageSubresourceLayers kFirstLayer{VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};

class MisplacedTransform : public OwnDeviceTest {
 protected:
  const Image target = wordImage(device, 4);
  const Buffer words{device, Words{1, 2, 3, 4}};
};

TEST_F(MisplacedTransform, DynamicRenderingTakesNone) {
  const VkRenderingAttachmentInfo color{VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO, nullptr, target.view(), kGeneral};
  for (const int degrees : kRotations) {
    const VkRenderPassTransformBeginInfoQCOM transform{VK_STRUCTURE_TYPE_RENDER_PASS_TRANSFORM_BEGIN_INFO_QCOM, nullptr,
                                                       transformOf(degrees)};
    const VkRenderingInfo info{
        VK_STRUCTURE_TYPE_RENDERING_INFO, &transform, 0, {{}, rotated(VkExtent2D{4, 1}, degrees)}, 1, 0, 1, &color};
    const Commands commands(device);
    vkCmdBeginRendering(commands, &info);
    vkCmdEndRendering(commands);
    EXPECT_EQ(commands.end(), degrees == 0 ? VK_SUCCESS : VK_ERROR_VALIDATION_FAILED_EXT);
    EXPECT_TRUE(reported(device, "pNext", "dynamic rendering takes no transform")) << degrees;
  }
}

TEST_F(MisplacedTransform, ACopyBetweenImagesTakesNone) {
  const Image source = wordImage(device, 4);
  const VkImageCopy2 region{
      VK_STRUCTURE_TYPE_IMAGE_COPY_2, copyTransform(180), kFirstLayer, {}, kFirstLayer, {}, {4, 1, 1}};
  const VkCopyImageInfo2 info{
      VK_STRUCTURE_TYPE_COPY_IMAGE_INFO_2, nullptr, source, kGeneral, target, kGeneral, 1, &region};
  device.run([&](VkCommandBuffer commands) { vkCmdCopyImage2(commands, &info); });
  EXPECT_TRUE(reported(device, "misplaced-transform", "vkCmdCopyImage2: this command takes no transform"));
}

TEST_F(MisplacedTransform, AnUploadTakesItOnlyOnItsRegions) {
  const VkBufferImageCopy2 region{VK_STRUCTURE_TYPE_BUFFER_IMAGE_COPY_2, nullptr, 0, 0, 0, kFirstLayer, {}, {4, 1, 1}};
  const VkCopyBufferToImageInfo2 info{
      VK_STRUCTURE_TYPE_COPY_BUFFER_TO_IMAGE_INFO_2, copyTransform(180), words, target, kGeneral, 1, &region};
  device.run([&](VkCommandBuffer commands) { vkCmdCopyBufferToImage2(commands, &info); });
  EXPECT_TRUE(reported(device, "misplaced-transform", "on each VkBufferImageCopy2"));
  EXPECT_EQ(wordsOf(target), (Words{1, 2, 3, 4}));
}

// `bare` shares the instance, and so the messages, of a device that has every extension.
class MissingExtension : public OwnDeviceTest {
 protected:
  Owned<VkDevice, std::nullptr_t> createBareDevice(const void* features = nullptr) const {
    const float priority = 1;
    const VkDeviceQueueCreateInfo queue{VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, 0, 1, &priority};
    const VkDeviceCreateInfo info{VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, features, 0, 1, &queue};
    VkDevice handle = VK_NULL_HANDLE;
    check(vkCreateDevice(device.physical(), &info, nullptr, &handle), "create a device");
    return {nullptr, handle, [](auto, VkDevice each, auto* allocator) { vkDestroyDevice(each, allocator); }};
  }

  VkCommandBuffer begin(const VkCommandBufferInheritanceInfo* inheritance = nullptr) const {
    const VkCommandBufferAllocateInfo allocation{
        VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, pool,
        inheritance ? VK_COMMAND_BUFFER_LEVEL_SECONDARY : VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
    VkCommandBuffer commands = VK_NULL_HANDLE;
    check(vkAllocateCommandBuffers(bare, &allocation, &commands), "allocate a command buffer");
    const VkFlags flags = inheritance ? VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT : 0;
    const VkCommandBufferBeginInfo info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, nullptr, flags, inheritance};
    check(vkBeginCommandBuffer(commands, &info), "begin a command buffer");
    return commands;
  }

  const Owned<VkDevice, std::nullptr_t> bare = createBareDevice();
  const Owned<VkCommandPool> pool =
      create(bare, vkCreateCommandPool, vkDestroyCommandPool, {VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO});
};

TEST_F(MissingExtension, OfRenderPasses) {
  const auto expectReport = [&](const std::string& used) {
    EXPECT_TRUE(reported(device, "not-enabled", used + " is used, but VK_QCOM_render_pass_transform is not enabled"));
  };
  const VkSubpassDescription subpass{};
  const auto pass = create(bare, vkCreateRenderPass, vkDestroyRenderPass,
                           {.sType = VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO,
                            .flags = VK_RENDER_PASS_CREATE_TRANSFORM_BIT_QCOM,
                            .subpassCount = 1,
                            .pSubpasses = &subpass});
  expectReport("VK_RENDER_PASS_CREATE_TRANSFORM_BIT_QCOM");

  const auto framebuffer = create(bare, vkCreateFramebuffer, vkDestroyFramebuffer,
                                  {VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO, nullptr, 0, pass, 0, nullptr, 1, 1, 1});
  const VkRenderPassTransformBeginInfoQCOM transform{VK_STRUCTURE_TYPE_RENDER_PASS_TRANSFORM_BEGIN_INFO_QCOM, nullptr,
                                                     transformOf(90)};
  const VkRenderPassBeginInfo info{
      VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO, &transform, pass, framebuffer, {{}, {1, 1}}};
  VkCommandBuffer commands = begin();
  vkCmdBeginRenderPass(commands, &info, VK_SUBPASS_CONTENTS_INLINE);
  vkCmdEndRenderPass(commands);
  EXPECT_EQ(vkEndCommandBuffer(commands), VK_SUCCESS);
  expectReport("VkRenderPassTransformBeginInfoQCOM");

  const VkCommandBufferInheritanceRenderPassTransformInfoQCOM inherited{
      VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_RENDER_PASS_TRANSFORM_INFO_QCOM, nullptr, transformOf(90),
      info.renderArea};
  VkCommandBufferInheritanceInfo inheritance{VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO, &inherited, pass};
  begin(&inheritance);
  expectReport("VkCommandBufferInheritanceRenderPassTransformInfoQCOM");

  inheritance.renderPass = VK_NULL_HANDLE;
  EXPECT_THROW(begin(&inheritance), VulkanError);
  EXPECT_TRUE(reported(device, "transform", "dynamic rendering takes no transform"));
}

TEST_F(MissingExtension, OfCopiesAndBlits) {
  const auto image = create(bare, vkCreateImage, vkDestroyImage,
                            {.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                             .imageType = VK_IMAGE_TYPE_2D,
                             .format = VK_FORMAT_R8_UNORM,
                             .extent = {2, 1, 1},
                             .mipLevels = 1,
                             .arrayLayers = 1,
                             .samples = VK_SAMPLE_COUNT_1_BIT,
                             .usage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT});
  const auto buffer = create(bare, vkCreateBuffer, vkDestroyBuffer,
                             {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, nullptr, 0, 4, VK_BUFFER_USAGE_TRANSFER_SRC_BIT});
  const auto memory =
      create(bare, vkAllocateMemory, vkFreeMemory, {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, 8192});
  check(vkBindImageMemory(bare, image, memory, 0), "bind an image");
  check(vkBindBufferMemory(bare, buffer, memory, 4096), "bind a buffer");
  VkCommandBuffer commands = begin();

  const VkBufferImageCopy2 region{
      VK_STRUCTURE_TYPE_BUFFER_IMAGE_COPY_2, copyTransform(0), 0, 0, 0, kFirstLayer, {}, {2, 1, 1}};
  const VkCopyBufferToImageInfo2 upload{
      VK_STRUCTURE_TYPE_COPY_BUFFER_TO_IMAGE_INFO_2, nullptr, buffer, image, kGeneral, 1, &region};
  vkCmdCopyBufferToImage2(commands, &upload);
  EXPECT_TRUE(reported(device, "not-enabled", "VK_QCOM_rotated_copy_commands"));

  const VkImageBlit2 texel{VK_STRUCTURE_TYPE_IMAGE_BLIT_2, nullptr, kFirstLayer, {{}, {1, 1, 1}}, kFirstLayer,
                           {{1, 0, 0}, {2, 1, 1}}};
  const VkBlitImageInfo2 blit{
      VK_STRUCTURE_TYPE_BLIT_IMAGE_INFO_2, copyTransform(90), image, kGeneral, image, kGeneral, 1, &texel};
  vkCmdBlitImage2(commands, &blit);
  EXPECT_TRUE(reported(device, "not-enabled", "vkCmdBlitImage2"));
  EXPECT_EQ(vkEndCommandBuffer(commands), VK_SUCCESS);
}

TEST_F(MissingExtension, OfTileProperties) {
  const VkPhysicalDeviceTilePropertiesFeaturesQCOM tiles{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TILE_PROPERTIES_FEATURES_QCOM, nullptr, VK_TRUE};
  createBareDevice(&tiles);
  EXPECT_TRUE(reported(device, "not-enabled", "VK_QCOM_tile_properties"));
}

using IdentityTransform = LoaderTest;

TEST_F(IdentityTransform, CopiesAnyImage) {
  constexpr VkImageUsageFlags kTransfers = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT;
  struct Case {
    VkFormat format;
    size_t bytes;
    VkImageAspectFlags aspect = VK_IMAGE_ASPECT_COLOR_BIT;
    uint32_t depth = 1;
  };
  for (const auto& [format, bytes, aspect, depth] :
       {Case{VK_FORMAT_BC1_RGB_UNORM_BLOCK, 16}, Case{VK_FORMAT_G8B8G8R8_422_UNORM, 48},
        Case{VK_FORMAT_G8_B8R8_2PLANE_420_UNORM, 24, VK_IMAGE_ASPECT_PLANE_0_BIT},
        Case{VK_FORMAT_R8_UNORM, 48, VK_IMAGE_ASPECT_COLOR_BIT, 2}}) {
    const Image image(device, {.format = format,
                               .extent = {6, 4},
                               .depth = depth,
                               .usage = kTransfers,
                               .type = depth > 1 ? VK_IMAGE_TYPE_3D : VK_IMAGE_TYPE_2D});
    const Buffer from(device, bytes);
    const Buffer to(device, bytes);
    std::iota(from.mapped().begin(), from.mapped().end(), uint8_t{1});
    const VkBufferImageCopy2 region{
        VK_STRUCTURE_TYPE_BUFFER_IMAGE_COPY_2, copyTransform(0), 0, 0, 0, {aspect, 0, 0, 1}, {}, {6, 4, depth}};
    const Commands commands(device);
    transfers::upload(device, commands, from, image, {region});
    barrier(commands);
    transfers::readBack(device, commands, image, to, {region});
    ASSERT_EQ(commands.end(), VK_SUCCESS);
    commands.submitAndWait();
    EXPECT_EQ(to.read(), from.read()) << "format " << format;
  }
}

TEST_F(IdentityTransform, BlitsACompressedImage) {
  const Image green(device, {.format = VK_FORMAT_BC1_RGB_UNORM_BLOCK, .extent = {4, 4}});
  green.upload(std::vector<uint8_t>{0xE0, 0x07, 0, 0, 0, 0, 0, 0});
  const Image target(device, {});
  transfers::blit(device, green, target, {transfers::wholeBlit(green, target)}, VK_FILTER_NEAREST, copyTransform(0));
  EXPECT_EQ(wordsOf(target), Words{0xFF00FF00});
}

}  // namespace
}  // namespace swivel::test

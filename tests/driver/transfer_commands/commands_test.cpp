#include <algorithm>
#include <cmath>
#include <cstring>

#include "tests/driver/transfer_commands/transfers.hpp"
#include "tools/lib/client/drivers.hpp"

namespace swivel::test {
namespace {

using namespace client;

class Transfer : public LoaderTest {
 protected:
  std::mt19937 random_{5};
};

TEST_F(Transfer, FillsUpdatesAndCopiesBuffers) {
  const Buffer buffer(device, 23);
  device.run([&](VkCommandBuffer commands) {
    Bytes data{5, 6, 7, 8};
    vkCmdFillBuffer(commands, buffer, 12, VK_WHOLE_SIZE, 0x04030201);
    vkCmdUpdateBuffer(commands, buffer, 4, data.size(), data.data());
    data.assign(4, 0xff);
    barrier(commands);
    const VkBufferCopy region{5, 9, 2};
    vkCmdCopyBuffer(commands, buffer, buffer, 1, &region);
  });
  EXPECT_EQ(buffer.read(), (Bytes{0, 0, 0, 0, 5, 6, 7, 8, 0, 6, 7, 0, 1, 2, 3, 4, 1, 2, 3, 4, 0, 0, 0}));
}

TEST_F(Transfer, ClearsOnlyTheNamedLevelsLayersAndAspects) {
  const Image color(device, {.format = VK_FORMAT_B8G8R8_UNORM, .extent = {202, 6}, .levels = 3, .layers = 2});
  const Image depth(device, {.format = VK_FORMAT_D24_UNORM_S8_UINT, .extent = {1, 1}});
  device.run([&](VkCommandBuffer commands) {
    const VkClearColorValue orange{.float32 = {1, 0.2F, 0, 1}};
    const VkImageSubresourceRange range{kColor, 1, VK_REMAINING_MIP_LEVELS, 1, VK_REMAINING_ARRAY_LAYERS};
    vkCmdClearColorImage(commands, color, kGeneral, &orange, 1, &range);
    const VkClearDepthStencilValue value{1, 0x107};
    const VkImageSubresourceRange stencil{VK_IMAGE_ASPECT_STENCIL_BIT, 0, 1, 0, 1};
    vkCmdClearDepthStencilImage(commands, depth, kGeneral, &value, 1, &stencil);
  });
  for (const Slice slice : {Slice{0, 1}, Slice{1, 0}, Slice{1, 1}, Slice{2, 0}, Slice{2, 1}}) {
    const Bytes bytes = color.readBack(slice).bytes;
    const Bytes texel = slice.level >= 1 && slice.layer == 1 ? Bytes{0, 51, 255} : Bytes(3);
    for (size_t i = 0; i < bytes.size(); ++i) ASSERT_EQ(bytes[i], texel[i % 3]) << slice.level << " " << slice.layer;
  }
  EXPECT_EQ(depth.readBack({.aspect = VK_IMAGE_ASPECT_STENCIL_BIT}).bytes, Bytes{7});
  EXPECT_EQ(depth.readBack({.aspect = VK_IMAGE_ASPECT_DEPTH_BIT}).bytes, Bytes(4));
}

TEST_F(Transfer, ClearsWideChannelsWithPairsOfWords) {
  const VkClearColorValue value{.uint32 = {0x04030201, 0x08070605, 0x0c0b0a09, 0x100f0e0d}};
  for (const VkFormat format :
       {VK_FORMAT_R64_SFLOAT, VK_FORMAT_R64G64_SINT, VK_FORMAT_R64G64B64_UINT, VK_FORMAT_R64G64B64A64_SFLOAT}) {
    const Image image(device, {.format = format, .extent = {37, 3}});
    const size_t texelSize = texelSizeOf(format);
    image.upload(randomBytes(random_, texelSize * 37 * 3));
    const VkImageSubresourceRange range = image.wholeRange();
    device.run([&](VkCommandBuffer commands) { vkCmdClearColorImage(commands, image, kGeneral, &value, 1, &range); });
    const Bytes bytes = image.readBack().bytes;
    for (size_t i = 0; i < bytes.size(); ++i) ASSERT_EQ(bytes[i], i % texelSize < 16 ? i % texelSize + 1 : 0) << format;
  }
}

TEST_F(Transfer, CopiesBetweenSlicesAndLayers) {
  const Image volume(device, {.extent = {5, 3},
                              .depth = 3,
                              .usage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT,
                              .type = VK_IMAGE_TYPE_3D});
  const Image array(device, {.format = VK_FORMAT_R32_UINT, .extent = {5, 3}, .layers = 2});
  const Bytes bytes = randomBytes(random_, 180);
  volume.upload(bytes);
  const VkImageCopy region{kFirstLayer, {0, 0, 1}, {kColor, 0, 0, 2}, {}, {5, 3, 2}};
  device.run(
      [&](VkCommandBuffer commands) { vkCmdCopyImage(commands, volume, kGeneral, array, kGeneral, 1, &region); });
  EXPECT_EQ(array.readBack({.layer = 1}).bytes, Bytes(bytes.begin() + 120, bytes.end()));
}

TEST_F(Transfer, ABlockCopiedToTheEdgeOfACompressedImageIsDecoded) {
  const Image block(device, {.format = VK_FORMAT_R32G32_UINT});
  const Image compressed(device, {.format = VK_FORMAT_BC1_RGB_UNORM_BLOCK, .extent = {5, 1}});
  const Image texels(device, {.format = VK_FORMAT_R8_UNORM, .extent = {5, 1}});
  block.upload(Bytes{0x00, 0xf8, 0, 0, 0, 0, 0, 0});
  const VkImageCopy region{kFirstLayer, {}, kFirstLayer, {4, 0, 0}, {1, 1, 1}};
  device.run(
      [&](VkCommandBuffer commands) { vkCmdCopyImage(commands, block, kGeneral, compressed, kGeneral, 1, &region); });
  blit(device, compressed, texels, {wholeBlit(compressed, texels)});
  EXPECT_EQ(texels.readBack().bytes, (Bytes{0, 0, 0, 0, 255}));
}

TEST_F(Transfer, AnInvalidCommandIsReportedAndWritesNothing) {
  const Image image(device, {.extent = {6, 8}});
  const Buffer buffer(device, Bytes(192, 0xff));
  const VkBufferImageCopy2 valid{VK_STRUCTURE_TYPE_BUFFER_IMAGE_COPY_2, nullptr, 0, 0, 0, kFirstLayer, {}, {2, 2, 1}};
  const VkBufferImageCopy2 turnedAway{valid.sType, copyTransform(90), 0, 0, 0, kFirstLayer, {}, {8, 6, 1}};
  const Commands commands(device);
  upload(device, commands, buffer, image, {valid, turnedAway});
  EXPECT_LT(commands.end(), VK_SUCCESS);

  const std::vector<Message> messages = device.takeMessages();
  ASSERT_EQ(messages.size(), 1U);
  EXPECT_EQ(messages[0].id, "VUID-VkCopyBufferToImageInfo2KHR-pRegions-04554");
  for (const char* words : {"vkCmdCopyBufferToImage2", "pRegions[1]", "use imageOffset (6, 0)"}) {
    EXPECT_NE(messages[0].text.find(words), std::string::npos) << messages[0].text;
  }
  // An application that ignores the failure submits all the same.
  const VkSubmitInfo submit{
      .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = commands.address()};
  vkQueueSubmit(device.queue(), 1, &submit, VK_NULL_HANDLE);
  vkQueueWaitIdle(device.queue());
  device.takeMessages();
  EXPECT_EQ(image.readBack().bytes, Bytes(192));
}

std::vector<float> decodeOn(const Device& device, VkFormat format, const Bytes& blocks) {
  const Image compressed(device, {.format = format, .extent = {126, 125}});
  const Image floats(device, {.format = VK_FORMAT_R32G32B32A32_SFLOAT, .extent = compressed.extent()});
  compressed.upload(blocks);
  blit(device, compressed, floats, {wholeBlit(compressed, floats)});
  const Bytes bytes = floats.readBack().bytes;
  std::vector<float> values(bytes.size() / sizeof(float));
  std::memcpy(values.data(), bytes.data(), bytes.size());
  return values;
}

float toleranceOf(VkFormat format) {
  // BC1 to BC5 leave rounding open, and ASTC may be cut to eight bits either way. In sRGB, one step can be 0.009.
  if (format < VK_FORMAT_BC6H_UFLOAT_BLOCK) return 0.02F;
  if (format >= VK_FORMAT_ASTC_4x4_UNORM_BLOCK) return 0.01F;
  // SwiftShader's signed EAC is 4/1023 above the specification's worked example.
  const bool signedEac = format == VK_FORMAT_EAC_R11_SNORM_BLOCK || format == VK_FORMAT_EAC_R11G11_SNORM_BLOCK;
  return signedEac ? 0.005F : 0.002F;
}

TEST_F(Transfer, RandomBlocksDecodeAsOnAnotherDriver) {
  const std::string manifest = swiftShaderManifest().empty() ? lavapipeManifest() : swiftShaderManifest();
  if (manifest.empty()) GTEST_SKIP() << "no other driver is installed";
  const Device peer(manifest);
  int compared = 0;
  for (int value = VK_FORMAT_BC1_RGB_UNORM_BLOCK; value <= VK_FORMAT_ASTC_12x12_SRGB_BLOCK; ++value) {
    const auto format = VkFormat(value);
    const Bytes blocks = randomBytes(random_, size_t{32} * 32 * 16);
    if ((peer.formatFeatures(format) & VK_FORMAT_FEATURE_BLIT_SRC_BIT) == 0) continue;
    ++compared;
    const std::vector<float> actual = decodeOn(device, format, blocks);
    const std::vector<float> expected = decodeOn(peer, format, blocks);
    const auto [mine, theirs] = std::mismatch(actual.begin(), actual.end(), expected.begin(), [&](float a, float b) {
      return a == b || std::abs(a - b) <= toleranceOf(format);
    });
    EXPECT_TRUE(mine == actual.end()) << "format " << value << " has " << *mine << " for " << *theirs << " at "
                                      << mine - actual.begin();
  }
  if (compared == 0) GTEST_SKIP() << "the other driver blits no compressed format";
}

}  // namespace
}  // namespace swivel::test

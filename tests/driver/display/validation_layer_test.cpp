// json/vk_layer_settings.txt, held against the installed Khronos validation layer.
#include <algorithm>
#include <cstring>

#include "tests/driver/display/support.hpp"

namespace swivel::test {
namespace {

constexpr const char* kLayer = "VK_LAYER_KHRONOS_validation";

class ValidationLayer : public testing::Test {
 protected:
  void SetUp() override {
    std::vector<VkLayerProperties> layers(256);
    uint32_t count = client::countOf(layers);
    vkEnumerateInstanceLayerProperties(&count, layers.data());
    if (std::ranges::none_of(layers, [](const auto& layer) { return std::strcmp(layer.layerName, kLayer) == 0; })) {
      GTEST_SKIP() << "the layer is not installed";
    }
  }
};

// Every command that the two extensions turn, used rightly, on a wide picture and a tall one.
void rotateEverything(const client::Device& device, int degrees) {
  for (const VkExtent2D native : {VkExtent2D{24, 10}, VkExtent2D{10, 24}}) {
    const client::Image image(device, {.extent = native});
    image.upload(noise(24, 10).bytes, {.degrees = degrees});
    image.readBack({.degrees = degrees});

    const client::RenderPass pass(device, {.attachments = {{&image}}, .degrees = degrees});
    const VkClearAttachment color{.aspectMask = VK_IMAGE_ASPECT_COLOR_BIT};
    const VkClearRect whole{{{0, 0}, pass.uprightExtent()}, 0, 1};
    const VkCommandBufferInheritanceInfo inheritance = pass.inheritance();
    const client::Commands secondary(device, &inheritance);
    vkCmdClearAttachments(secondary, 1, &color, 1, &whole);
    ASSERT_EQ(secondary.end(), VK_SUCCESS);
    device.run([&](VkCommandBuffer commands) {
      pass.begin(commands);
      vkCmdClearAttachments(commands, 1, &color, 1, &whole);
      vkCmdEndRenderPass(commands);
      pass.begin(commands, VK_SUBPASS_CONTENTS_SECONDARY_COMMAND_BUFFERS);
      vkCmdExecuteCommands(commands, 1, secondary.address());
      vkCmdEndRenderPass(commands);
    });

    const client::Image source(device, {.extent = client::rotated(native, degrees)});
    const auto cornerOf = [](VkExtent2D size) { return VkOffset3D{int32_t(size.width), int32_t(size.height), 1}; };
    const VkCopyCommandTransformInfoQCOM turn{VK_STRUCTURE_TYPE_COPY_COMMAND_TRANSFORM_INFO_QCOM, nullptr,
                                              client::transformOf(degrees)};
    const VkImageSubresourceLayers layers{VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
    const VkImageBlit2 region{VK_STRUCTURE_TYPE_IMAGE_BLIT_2,  &turn,  layers,
                              {{}, cornerOf(source.extent())}, layers, {{}, cornerOf(native)}};
    const VkBlitImageInfo2 blit{VK_STRUCTURE_TYPE_BLIT_IMAGE_INFO_2,
                                nullptr,
                                source,
                                VK_IMAGE_LAYOUT_GENERAL,
                                image,
                                VK_IMAGE_LAYOUT_GENERAL,
                                1,
                                &region};
    device.run([&](VkCommandBuffer commands) { vkCmdBlitImage2(commands, &blit); });
  }
}

// The layer reads its settings once in a process, so the next test runs this one again in another.
TEST_F(ValidationLayer, ReportsOnlyWhatTheSettingsList) {
  const bool hasSettings = std::getenv("VK_LAYER_SETTINGS_PATH") != nullptr;
  const std::string excused = hasSettings ? "" : readText(SWIVEL_LAYER_SETTINGS);
  client::Device device({.instance = {.manifest = testedManifest(), .layers = {kLayer}}});
  device.takeMessages();
  for (const int degrees : client::kRotations) rotateEverything(device, degrees);
  for (const client::Message& message : device.takeMessages()) {
    EXPECT_NE(excused.find(message.id), std::string::npos) << message.text;
  }

  // A true mistake is reported either way.
  client::create(device, vkCreateFence, vkDestroyFence, {.sType = VK_STRUCTURE_TYPE_EVENT_CREATE_INFO});
  EXPECT_FALSE(device.takeMessages().empty());
}

TEST_F(ValidationLayer, IsSilentWithTheSettings) {
  EXPECT_TRUE(shell({}, "VK_LAYER_SETTINGS_PATH='" SWIVEL_LAYER_SETTINGS
                        "' display_tests --gtest_filter=ValidationLayer.ReportsOnly*")
                  .is(0, {"PASSED  ] 1 test"}));
}

}  // namespace
}  // namespace swivel::test

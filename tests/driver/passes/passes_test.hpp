// What the tests of render pass extensions share.
#pragma once

#include "tests/driver/api/api_test.hpp"

namespace swivel::test {

// It ends within tiles, and within blocks.
inline constexpr VkExtent2D kFrame = {90, 70};
inline constexpr VkRect2D kWholeFrame = {{}, kFrame};
inline constexpr VkSampleCountFlagBits kFourSamples = VK_SAMPLE_COUNT_4_BIT;

using Rgba = std::array<uint8_t, 4>;

inline Picture pictureOf(FunctionRef<Rgba(int32_t x, int32_t y)> texel, VkExtent2D extent = kFrame) {
  Picture picture{extent.width, extent.height};
  for (uint32_t y = 0; y < extent.height; ++y) {
    for (uint32_t x = 0; x < extent.width; ++x) std::ranges::copy(texel(int32_t(x), int32_t(y)), picture.texel(x, y));
  }
  return picture;
}

inline Rgba grey(int value) { return {uint8_t(value), uint8_t(value), uint8_t(value), uint8_t(value)}; }

inline Picture greyPicture(int value, VkExtent2D extent = kFrame) {
  return pictureOf([&](int32_t, int32_t) { return grey(value); }, extent);
}

inline VkClearValue clearGrey(int value) {
  const float level = float(value) / 255;
  return {.color = {{level, level, level, level}}};
}

inline bool holds(const VkRect2D& rect, int32_t x, int32_t y) {
  return uint32_t(x - rect.offset.x) < rect.extent.width && uint32_t(y - rect.offset.y) < rect.extent.height;
}

// A fragment shader whose colour is `bytes` / 255. `pushed` is the first push constant.
inline Spirv painting(const std::string& bytes, const std::string& declarations = "") {
  return compileGlsl(VK_SHADER_STAGE_FRAGMENT_BIT, declarations + R"(
      layout(push_constant) uniform Push { uint pushed; };
      layout(location = 0) out vec4 color;
      void main() { color = vec4()" + bytes + ") / 255; }");
}

inline VkRenderingAttachmentInfo renderingTo(const Image& image,
                                             VkAttachmentLoadOp load = VK_ATTACHMENT_LOAD_OP_CLEAR) {
  return {.sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
          .imageView = image.view(),
          .imageLayout = VK_IMAGE_LAYOUT_GENERAL,
          .loadOp = load};
}

inline VkRenderingInfo renderingOf(const VkRenderingAttachmentInfo& color, const void* next = nullptr) {
  return {VK_STRUCTURE_TYPE_RENDERING_INFO, next, 0, kWholeFrame, 1, 0, 1, &color};
}

// For GraphicsPipelineInfo::rendering.
inline constexpr VkFormat kRgba8 = VK_FORMAT_R8G8B8A8_UNORM;
inline constexpr VkPipelineRenderingCreateInfo kOneColor{VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO, nullptr, 0,
                                                         1, &kRgba8};

// Has a device with the given extensions. Fails if a message is left behind.
class PassTest : public testing::Test {
 protected:
  explicit PassTest(std::vector<const char*> extensions)
      : device(DeviceOptions{.instance = {.manifest = testedManifest()}, .extensions = std::move(extensions)}) {}

  void TearDown() override {
    for (const Message& message : device.takeMessages()) ADD_FAILURE() << "unexpected message: " << message.text;
  }

  // Makes the tiler store its tiles in the middle of a pass. Once for each call of resetFlush().
  void flush(VkCommandBuffer commands) const {
    vkCmdWriteTimestamp(commands, VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, times_, 0);
  }
  void resetFlush(VkCommandBuffer commands) const { vkCmdResetQueryPool(commands, times_, 0, kQueries); }

  // Passes if recording fails, with one message.
  testing::AssertionResult refuses(FunctionRef<void(VkCommandBuffer)> record, const std::string& vuid,
                                   const std::string& advice) {
    const Commands commands(device);
    record(commands);
    if (commands.end() == VK_SUCCESS) return testing::AssertionFailure() << "it was recorded";
    return reported(device, vuid, advice);
  }

  Device device;

 private:
  // One for each view.
  static constexpr uint32_t kQueries = 4;
  Owned<VkQueryPool> times_ = create(device, vkCreateQueryPool, vkDestroyQueryPool,
                                     {.sType = VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO,
                                      .queryType = VK_QUERY_TYPE_TIMESTAMP,
                                      .queryCount = kQueries});
};

}  // namespace swivel::test

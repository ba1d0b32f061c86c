// Small scenes for tests that are about the API rather than about pictures.
#pragma once

#include <ctime>

#include "tests/support/loader_test.hpp"
#include "tools/lib/client/commands.hpp"
#include "tools/lib/client/rotation.hpp"

namespace swivel::test {

using namespace client;
using Words = std::vector<uint32_t>;

inline constexpr VkShaderStageFlags kAllStages = VK_SHADER_STAGE_ALL;

// Vertices 0 to 2 cover the viewport, at depth 0.5.
inline Spirv coveringTriangle() {
  return compileGlsl(VK_SHADER_STAGE_VERTEX_BIT, R"(
      void main() { gl_Position = vec4(ivec2(gl_VertexIndex & 1, gl_VertexIndex >> 1) * 4 - 1, 0.5, 1); })");
}

// A fragment shader that writes `expression`, in which `pushed` is the first push constant.
inline Spirv writing(const std::string& expression, const std::string& declarations = "") {
  return compileGlsl(VK_SHADER_STAGE_FRAGMENT_BIT, declarations + R"(
      layout(push_constant) uniform Push { uint pushed; };
      layout(location = 0) out uint value;
      void main() { value = )" + expression + "; }");
}

inline Spirv computing(const std::string& source) { return compileGlsl(VK_SHADER_STAGE_COMPUTE_BIT, source); }

// One row of 32-bit integers.
inline Image wordImage(const Device& device, uint32_t width = 1, uint32_t layers = 1) {
  return {device,
          {.format = VK_FORMAT_R32_UINT,
           .extent = {width, 1},
           .layers = layers,
           .usage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT |
                    VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT}};
}

inline VkClearValue clearWord(uint32_t word) { return {.color = {.uint32 = {word}}}; }

inline Words wordsOf(const Image& image, uint32_t layer = 0) {
  const Picture picture = image.readBack({.layer = layer});
  Words words(picture.bytes.size() / 4);
  std::memcpy(words.data(), picture.bytes.data(), picture.bytes.size());
  return words;
}

inline void drawWith(VkCommandBuffer commands, const Pipeline& pipeline, uint32_t pushed = 0) {
  pipeline.bind(commands);
  pipeline.push(commands, pushed);
  vkCmdDraw(commands, 3, 1, 0, 0);
}

inline void runPass(const Device& device, const RenderPass& pass, FunctionRef<void(VkCommandBuffer)> record) {
  device.run([&](VkCommandBuffer commands) {
    pass.begin(commands);
    record(commands);
    vkCmdEndRenderPass(commands);
  });
}

inline uint64_t monotonicNanoseconds() {
  timespec time{};
  clock_gettime(CLOCK_MONOTONIC, &time);
  return uint64_t(time.tv_sec) * 1'000'000'000 + uint64_t(time.tv_nsec);
}

// Passes if the driver has said exactly one thing, under this VUID and containing `advice`.
inline testing::AssertionResult reported(Device& device, const std::string& vuid, const std::string& advice) {
  const std::vector<Message> messages = device.takeMessages();
  if (messages.size() == 1 && messages[0].id.ends_with(vuid) && messages[0].text.find(advice) != std::string::npos) {
    return testing::AssertionSuccess();
  }
  testing::AssertionResult failure = testing::AssertionFailure() << messages.size() << " messages";
  for (const Message& message : messages) failure << "\n" << message.text;
  return failure;
}

// Has a device of its own, since some mistakes are reported only once on each. Fails if a message is left behind.
class OwnDeviceTest : public testing::Test {
 protected:
  void TearDown() override {
    for (const Message& message : device.takeMessages()) ADD_FAILURE() << "unexpected message: " << message.text;
  }
  Device device{testedManifest()};
};

}  // namespace swivel::test

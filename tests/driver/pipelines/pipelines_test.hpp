#pragma once

#include "tests/driver/api/api_test.hpp"

namespace swivel::test {

// Draws into one word, on a device of its own, since some mistakes are reported only once on each.
class PipelinesTest : public testing::Test {
 protected:
  void TearDown() override {
    for (const Message& message : device.takeMessages()) ADD_FAILURE() << "unexpected message: " << message.text;
  }

  uint32_t drawn(FunctionRef<void(VkCommandBuffer)> record) const {
    runPass(device, pass, record);
    return wordsOf(target)[0];
  }

  Device device{DeviceOptions{
      .instance = {.manifest = testedManifest()},
      .extensions = {VK_KHR_PIPELINE_LIBRARY_EXTENSION_NAME, VK_EXT_GRAPHICS_PIPELINE_LIBRARY_EXTENSION_NAME,
                     VK_EXT_SHADER_OBJECT_EXTENSION_NAME, VK_EXT_LEGACY_VERTEX_ATTRIBUTES_EXTENSION_NAME,
                     VK_KHR_MAINTENANCE_5_EXTENSION_NAME}}};
  const Image target = wordImage(device);
  const RenderPass pass{device, {.attachments = {{&target}}}};
};

// A covering triangle that passes the uint `expression` on, for forwarding().
inline Spirv passing(const std::string& expression, const std::string& declarations = "") {
  return compileGlsl(VK_SHADER_STAGE_VERTEX_BIT, declarations + R"(
      layout(location = 0) flat out uint passed;
      void main() {
        gl_Position = vec4(ivec2(gl_VertexIndex & 1, gl_VertexIndex >> 1) * 4 - 1, 0.5, 1);
        passed = )" + expression + "; }");
}

inline Spirv forwarding(const std::string& expression = "passed", const std::string& declarations = "") {
  return writing(expression, declarations + "layout(location = 0) flat in uint passed;");
}

}  // namespace swivel::test

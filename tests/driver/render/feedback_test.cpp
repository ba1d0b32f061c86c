// Transform feedback sees primitives in order, and before the render pass transform.
#include "tests/support/loader_test.hpp"

namespace swivel::test {
namespace {

using namespace client;

struct Captured {
  float x, y, z, w;
  uint32_t instance;
  bool operator==(const Captured&) const = default;
};

// Enough for a draw to be split between threads.
constexpr uint32_t kVertices = 5000;
constexpr uint32_t kInstances = 3;

// "Triangle Strips": every second triangle swaps its last two vertices.
std::vector<Captured> expectedCapture() {
  std::vector<Captured> vertices;
  for (uint32_t instance = 0; instance < kInstances; ++instance) {
    for (uint32_t first = 0; first + 2 < kVertices; ++first) {
      for (const uint32_t index : {first, first + 1 + first % 2, first + 2 - first % 2}) {
        vertices.push_back({float(index) / 2048 - 1, float(index % 2), 0.5F, 1, instance});
      }
    }
  }
  return vertices;
}

TEST(TransformFeedback, CapturesUprightPositionsInOrder) {
  VkPhysicalDeviceTransformFeedbackFeaturesEXT features{
      .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TRANSFORM_FEEDBACK_FEATURES_EXT, .transformFeedback = VK_TRUE};
  const Device device({{.manifest = testedManifest()}, {VK_EXT_TRANSFORM_FEEDBACK_EXTENSION_NAME}, &features});
  const auto bindBuffers =
      device.function<PFN_vkCmdBindTransformFeedbackBuffersEXT>("vkCmdBindTransformFeedbackBuffersEXT");
  const auto begin = device.function<PFN_vkCmdBeginTransformFeedbackEXT>("vkCmdBeginTransformFeedbackEXT");
  const auto end = device.function<PFN_vkCmdEndTransformFeedbackEXT>("vkCmdEndTransformFeedbackEXT");
  const Spirv shader = compileGlsl(VK_SHADER_STAGE_VERTEX_BIT, R"(
      layout(xfb_buffer = 0, xfb_stride = 20) out gl_PerVertex { layout(xfb_offset = 0) vec4 gl_Position; };
      layout(location = 0, xfb_buffer = 0, xfb_offset = 16) out uint instance;
      void main() {
        gl_Position = vec4(gl_VertexIndex / 2048.0 - 1, gl_VertexIndex % 2, 0.5, 1);
        instance = gl_InstanceIndex;
      })");
  const std::vector<Captured> expected = expectedCapture();

  for (const int degrees : kRotations) {
    const Buffer captured(device, expected.size() * sizeof(Captured),
                          VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_BUFFER_BIT_EXT);
    const Image depth(device, {.format = VK_FORMAT_D16_UNORM, .extent = rotated(VkExtent2D{40, 20}, degrees)});
    const RenderPass pass(device, {.attachments = {{&depth}}, .degrees = degrees});
    const Pipeline pipeline(device, pass, {.vertex = shader, .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP});
    device.run([&](VkCommandBuffer commands) {
      const VkBuffer buffer = captured;
      const VkDeviceSize offset = 0;
      pass.begin(commands);
      pipeline.bind(commands);
      bindBuffers(commands, 0, 1, &buffer, &offset, nullptr);
      begin(commands, 0, 0, nullptr, nullptr);
      vkCmdDraw(commands, kVertices, kInstances, 0, 0);
      end(commands, 0, 0, nullptr, nullptr);
      vkCmdEndRenderPass(commands);
    });
    EXPECT_TRUE(captured.read<Captured>() == expected) << "at " << degrees << " degrees";
  }
}

}  // namespace
}  // namespace swivel::test

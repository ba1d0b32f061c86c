// A program to run `swivel compare` on. Its first pass has 24 draws, each with its number as its first instance: a sky,
// a textured floor, 21 opaque cards and a pane of glass. Its second pass blurs the picture.
// With the argument "unrepeatable", the sky differs from the run before. With "undefined", the first pass leaves it
// out, and does not clear. With "gaps", draws 11 to 13 are empty. With "queried", a query is active over all 24.
#include <filesystem>
#include <fstream>
#include <string>

#include "tools/lib/client/pipeline.hpp"
#include "tools/lib/glsl/glsl.hpp"

namespace {

using namespace swivel::client;

constexpr VkExtent2D kExtent{320, 200};
constexpr uint32_t kSky = 1;
constexpr uint32_t kFloor = 2;
constexpr uint32_t kGlass = 24;

constexpr const char* kPlacement = R"(
  layout(location = 0) out vec2 uv;
  layout(location = 1) out vec4 tint;
  void main() {
    uv = vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1);
    vec2 corner = 2 * uv - 1;
    int n = gl_InstanceIndex;
    tint = vec4(fract(n * vec3(0.31, 0.57, 0.83)), n == 24 ? 0.3 : 1.0);
    mat2 turn = mat2(1, 0.1 * (n % 5) + 0.03, -0.1 * (n % 5) - 0.03, 1);
    if (n <= 1) gl_Position = vec4(corner, 0.9, 1);
    else if (n == 2) gl_Position = vec4(1.3 * corner.x, 0.9, 0.5, 4 - 3 * uv.y);
    else if (n == 24) gl_Position = vec4(turn * corner * 0.6 - 0.1, 0.1, 1);
    else gl_Position = vec4(turn * corner * 0.08 + vec2((n - 3) % 7 * 0.27 - 0.8, (n - 3) / 7 * 0.3 - 0.75), 0.3, 1);
  })";

constexpr const char* kInputs = R"(
  layout(location = 0) in vec2 uv;
  layout(location = 1) in vec4 tint;
  layout(location = 0) out vec4 color;
  layout(binding = 0) uniform sampler2D picture;
  layout(push_constant) uniform Sky { float haze; };)";

Picture tiles() {
  Picture picture{128, 128};
  for (uint32_t y = 0; y < picture.height; ++y) {
    for (uint32_t x = 0; x < picture.width; ++x) {
      const bool isLight = ((x / 8) ^ (y / 8)) & 1;
      const uint8_t texel[] = {uint8_t(isLight ? 240 : 90), uint8_t(isLight ? 200 : 30), uint8_t(x), 255};
      std::copy_n(texel, sizeof texel, picture.texel(x, y));
    }
  }
  return picture;
}

Pipeline pipelineOf(const Device& device, const RenderPass& pass, const DescriptorSet& set, const std::string& color,
                    VkPipelineColorBlendAttachmentState blend = kOpaque) {
  using swivel::glsl::compileGlsl;
  return {
      device,
      pass,
      {.vertex = compileGlsl(VK_SHADER_STAGE_VERTEX_BIT, kPlacement, 0),
       .fragment = compileGlsl(VK_SHADER_STAGE_FRAGMENT_BIT, kInputs + ("void main() { color = " + color + "; }"), 0),
       .sets = {&set},
       .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP,
       .depthStencil = kDepthLess,
       .blends = {blend}}};
}

}  // namespace

int main(int argc, char** argv) {
  const std::string mode = argc > 1 ? argv[1] : "";
  const Device device{DeviceOptions()};
  const Image texture = createTexture(device, tiles());
  const Image scene(device, {.extent = kExtent});
  const Image depth(device, {.format = VK_FORMAT_D16_UNORM, .extent = kExtent});
  const Image blurred(device, {.extent = kExtent});
  const Owned<VkSampler> sampler = createSampler(device);
  const DescriptorSet floorSet(device, {sampledTexture(texture.view(), sampler)});
  const DescriptorSet sceneSet(device, {sampledTexture(scene.view(), sampler)});
  const VkAttachmentLoadOp load = mode == "undefined" ? VK_ATTACHMENT_LOAD_OP_DONT_CARE : VK_ATTACHMENT_LOAD_OP_CLEAR;
  const RenderPass first(device, {.attachments = {{&scene, {}, load}, {&depth, {.depthStencil = {1, 0}}}}});
  const RenderPass second(device, {.attachments = {{&blurred}}});

  const Pipeline sky = pipelineOf(device, first, floorSet, "vec4(0.2 + 0.5 * uv, haze, 1)");
  const Pipeline floor = pipelineOf(device, first, floorSet, "texture(picture, 3 * uv)");
  const Pipeline card = pipelineOf(device, first, floorSet, "tint");
  const Pipeline glass = pipelineOf(device, first, floorSet, "tint", kAlphaBlend);
  const Pipeline blur =
      pipelineOf(device, second, sceneSet, "(texture(picture, uv + 0.004) + texture(picture, uv - 0.004)) / 2");
  // Every other run leaves a file behind.
  const bool hasRun = mode == "unrepeatable" && std::filesystem::exists("has-run");
  if (mode == "unrepeatable") hasRun ? void(std::filesystem::remove("has-run")) : void(std::ofstream("has-run"));
  const float haze = hasRun ? 0.2F : 0.9F;

  const Owned<VkQueryPool> queries = create(
      device, vkCreateQueryPool, vkDestroyQueryPool,
      {.sType = VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, .queryType = VK_QUERY_TYPE_OCCLUSION, .queryCount = 1});

  device.run([&](VkCommandBuffer commands) {
    vkCmdResetQueryPool(commands, queries, 0, 1);
    first.begin(commands);
    if (mode == "queried") vkCmdBeginQuery(commands, queries, 0, 0);
    for (uint32_t number = mode == "undefined" ? kFloor : kSky; number <= kGlass; ++number) {
      const Pipeline& pipeline = number == kSky ? sky : number == kFloor ? floor : number == kGlass ? glass : card;
      pipeline.bind(commands);
      pipeline.push(commands, haze);
      vkCmdDraw(commands, mode == "gaps" && number >= 11 && number <= 13 ? 0 : 4, 1, 0, number);
    }
    if (mode == "queried") vkCmdEndQuery(commands, queries, 0);
    vkCmdEndRenderPass(commands);
  });
  device.run([&](VkCommandBuffer commands) {
    second.begin(commands);
    blur.bind(commands);
    vkCmdDraw(commands, 4, 1, 0, 0);
    vkCmdEndRenderPass(commands);
  });
}

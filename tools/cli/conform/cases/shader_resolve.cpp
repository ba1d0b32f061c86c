// VK_QCOM_render_pass_shader_resolve. It reads input attachments, so it is never transformed.
#include "tools/cli/conform/cases/case.hpp"
#include "tools/cli/conform/cases/comparison.hpp"
#include "tools/lib/scenes/harness/shaders.hpp"

namespace swivel::conform {

using namespace client;

namespace {

constexpr VkExtent2D kFrame = {72, 56};
constexpr VkSampleCountFlagBits kSamples = VK_SAMPLE_COUNT_4_BIT;

constexpr const char* kCoveringTriangle =
    "void main() { gl_Position = vec4(ivec2(gl_VertexIndex & 1, gl_VertexIndex >> 1) * 4 - 1, 0, 1); }";

// No fixed-function resolve could give this: one channel from each sample, in reverse.
constexpr const char* kResolve = R"(
    layout(input_attachment_index = 0, binding = 0) uniform subpassInputMS samples;
    layout(location = 0) out vec4 color;
    void main() { for (int i = 0; i < 4; ++i) color[i] = subpassLoad(samples, 3 - i).r; })";

constexpr const char* kFill = R"(
    layout(location = 0) out vec4 color;
    void main() { color = vec4((int(gl_FragCoord.x) + gl_SampleID * int(gl_FragCoord.y)) / 255.0); })";

Picture expectedResolve() {
  Picture picture{kFrame.width, kFrame.height};
  for (uint32_t y = 0; y < kFrame.height; ++y) {
    for (uint32_t x = 0; x < kFrame.width; ++x) {
      for (uint32_t channel = 0; channel < 4; ++channel) picture.texel(x, y)[channel] = uint8_t(x + (3 - channel) * y);
    }
  }
  return picture;
}

// The second subpass has these flags. With the fragment region it draws as many samples as it reads, and those are
// resolved in the usual way.
Result checkResolve(Fixture& fixture, VkSubpassDescriptionFlags flags) {
  const Device& device = fixture.device;
  SWIVEL_REQUIRE_FEATURE(device.features(), sampleRateShading);
  const ImageInfo multisampled{.extent = kFrame,
                               .samples = kSamples,
                               .usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT};
  const Image source(device, multisampled);
  const Image between(device, multisampled);
  const Image target(device, {.extent = kFrame});
  RenderPassInfo info{.attachments = {{.image = &source, .store = VK_ATTACHMENT_STORE_OP_DONT_CARE},
                                      {.image = &target, .load = VK_ATTACHMENT_LOAD_OP_DONT_CARE}},
                      .subpasses = {{.colors = {0}}, {.colors = {1}, .inputs = {0}, .flags = flags}}};
  if (flags & VK_SUBPASS_DESCRIPTION_FRAGMENT_REGION_BIT_QCOM) {
    info.attachments.push_back({.image = &between, .store = VK_ATTACHMENT_STORE_OP_DONT_CARE});
    info.subpasses[1].colors = {2};
    info.subpasses[1].resolves = {1};
  }
  const RenderPass pass(device, info);
  const DescriptorSet set(device, {inputAttachment(source.view())});
  const Spirv vertex = render::compileFor(device, VK_SHADER_STAGE_VERTEX_BIT, kCoveringTriangle);
  const auto fragment = [&](const char* text) {
    return render::compileFor(device, VK_SHADER_STAGE_FRAGMENT_BIT, text);
  };
  const Pipeline fill(device, pass, {.vertex = vertex, .fragment = fragment(kFill)});
  const Pipeline resolve(device, pass,
                         {.vertex = vertex, .fragment = fragment(kResolve), .sets = {&set}, .subpass = 1});
  device.run([&](VkCommandBuffer commands) {
    pass.begin(commands);
    fill.bind(commands);
    vkCmdDraw(commands, 3, 1, 0, 0);
    vkCmdNextSubpass(commands, VK_SUBPASS_CONTENTS_INLINE);
    resolve.bind(commands);
    vkCmdDraw(commands, 3, 1, 0, 0);
    vkCmdEndRenderPass(commands);
  });
  return expectSameBytes(expectedResolve(), target.readBack(), "the resolved image");
}

}  // namespace

void addShaderResolveCases(Cases& cases) {
  const CaseGroup group{cases, "extension.shader_resolve", VK_QCOM_RENDER_PASS_SHADER_RESOLVE_EXTENSION_NAME,
                        "A fragment shader reads every sample of its pixel, and its output is the resolve."};
  const auto add = [&](const char* name, VkSubpassDescriptionFlags flags) {
    group.add(name, kIdentityOnly, [=](Fixture& fixture, int) { return checkResolve(fixture, flags); });
  };
  add("to_one_sample", VK_SUBPASS_DESCRIPTION_SHADER_RESOLVE_BIT_QCOM);
  add("fragment_region", VK_SUBPASS_DESCRIPTION_FRAGMENT_REGION_BIT_QCOM);
}

}  // namespace swivel::conform

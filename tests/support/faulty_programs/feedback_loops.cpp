// Shaders that read what their own subpass draws to.
#include "tests/support/faulty_programs/rig.hpp"

namespace swivel::faulty {
namespace {

using namespace client;

constexpr const char* kTexture = "layout(binding = 0) uniform sampler2D image;";
constexpr const char* kInput = "layout(binding = 0, input_attachment_index = 0) uniform subpassInput below;";
constexpr const char* kBrighten = "color = subpassLoad(below) + 0.25;";
constexpr ImageInfo kInputImage{.extent = kExtent,
                                .usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT};

void blurInPlace(bool faulty) {
  Rig rig;
  const Image scene(rig, {.extent = kExtent}), blurred(rig, {.extent = kExtent});
  rig.name(scene, "scene");
  const Owned<VkSampler> sampler = createSampler(rig);
  const DescriptorSet set(rig, {sampledTexture(scene.view(), sampler)});
  const RenderPass pass(rig, {.attachments = {{&scene}}});
  const Pipeline blur = rig.graphics(pass, {.sets = {&set}, .rendering = &kOneColor}, kTexture,
                                     "color = texture(image, (gl_FragCoord.xy + 0.5) / 32);");
  rig.clear(scene);
  rig.clear(blurred);
  barrier(rig.commands());
  rig.beginRendering((faulty ? scene : blurred).view(), VK_ATTACHMENT_LOAD_OP_LOAD);
  rig.draw(blur);
  rig.endRendering();
  rig.finish();
}

// Testing depth while sampling it is fine; writing it is not.
void softParticles(bool faulty) {
  Rig rig;
  const Image target(rig, {.extent = kExtent}), depth(rig, {.format = VK_FORMAT_D16_UNORM, .extent = kExtent});
  const Owned<VkSampler> sampler = createSampler(rig, samplerInfo(VK_FILTER_NEAREST));
  const DescriptorSet set(rig, {sampledTexture(depth.view(), sampler)});
  const RenderPass pass(
      rig, {.attachments = {{&target}, {&depth, {}, VK_ATTACHMENT_LOAD_OP_LOAD, VK_ATTACHMENT_STORE_OP_NONE}}});
  VkPipelineDepthStencilStateCreateInfo tests = kDepthLess;
  tests.depthWriteEnable = faulty;
  const Pipeline particles = rig.graphics(pass, {.sets = {&set}, .depthStencil = tests}, kTexture,
                                          "color = texelFetch(image, ivec2(gl_FragCoord.xy), 0);");
  depth.upload(std::vector<uint8_t>(kImageBytes / 2, 0xff));
  pass.begin(rig.commands());
  rig.draw(particles);
  vkCmdEndRenderPass(rig.commands());
  rig.finish();
}

void localRead(bool faulty) {
  Rig rig({.extensions = {VK_KHR_DYNAMIC_RENDERING_LOCAL_READ_EXTENSION_NAME}});
  const Image target(rig, kInputImage);
  const DescriptorSet set(rig, {inputAttachment(target.view())});
  const RenderPass pass(rig, {.attachments = {{&target}}});
  const Pipeline base = rig.graphics(pass, {.rendering = &kOneColor});
  const Pipeline light = rig.graphics(pass, {.sets = {&set}, .rendering = &kOneColor}, kInput, kBrighten);
  rig.beginRendering(target.view(), VK_ATTACHMENT_LOAD_OP_CLEAR);
  rig.draw(base);
  const VkMemoryBarrier drawn{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, kColorWrite.access,
                              faulty ? VK_ACCESS_SHADER_READ_BIT : VK_ACCESS_INPUT_ATTACHMENT_READ_BIT};
  vkCmdPipelineBarrier(rig.commands(), kColorWrite.stages, VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT,
                       VK_DEPENDENCY_BY_REGION_BIT, 1, &drawn, 0, nullptr, 0, nullptr);
  rig.draw(light);
  rig.endRendering();
  rig.finish();
}

// The twin has no barrier either, and is right because its two draws share no pixel.
void overlappingDecals(bool faulty) {
  Rig rig;
  const Image target(rig, kInputImage);
  const DescriptorSet set(rig, {inputAttachment(target.view())});
  const RenderPass pass(rig, {.attachments = {{&target}}, .subpasses = {{.colors = {0}, .inputs = {0}}}});
  const Pipeline decal = rig.graphics(pass, {.sets = {&set}, .dynamic = {VK_DYNAMIC_STATE_SCISSOR}}, kInput, kBrighten);
  pass.begin(rig.commands());
  for (const VkRect2D scissor : {VkRect2D{{1, 2}, {13, 9}}, VkRect2D{{faulty ? 13 : 14, 10}, {9, 9}}}) {
    vkCmdSetScissor(rig.commands(), 0, 1, &scissor);
    rig.draw(decal);
  }
  vkCmdEndRenderPass(rig.commands());
  rig.finish();
}

const Family kFamily{
    {"feedback-blur-in-place",
     "feedback-loop",
     "vkCmdDraw",
     {"attached by: vkCmdBeginRendering", "\"scene\""},
     "",
     blurInPlace},
    {"feedback-soft-particles", "feedback-loop", "vkCmdDraw", {"attached by: vkCmdBeginRenderPass"}, "", softParticles},
    {"feedback-local-read",
     "read-after-write",
     "draw 2",
     {"draw 1", "VK_ACCESS_INPUT_ATTACHMENT_READ_BIT"},
     "",
     localRead},
    {"feedback-overlapping-decals",
     "read-after-write",
     "draw 2",
     {"draw 1", "input attachment's read"},
     "",
     overlappingDecals},
};

}  // namespace
}  // namespace swivel::faulty

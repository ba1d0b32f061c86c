// Images in the wrong layout, and undefined contents that reach a result.
#include <algorithm>

#include "tests/support/faulty_programs/rig.hpp"
#include "tools/lib/client/swapchain.hpp"

namespace swivel::faulty {
namespace {

using namespace client;

constexpr VkImageLayout kGeneral = VK_IMAGE_LAYOUT_GENERAL;
constexpr VkImageLayout kReadOnly = VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL;
constexpr VkAttachmentLoadOp kClear = VK_ATTACHMENT_LOAD_OP_CLEAR;

// Draws one level of `texture` to an image of its own, and finishes.
void sample(Rig& rig, const Image& texture, VkImageLayout layout = kGeneral, int level = 0) {
  const Image target(rig, {.extent = kExtent});
  const Owned<VkSampler> sampler = createSampler(rig);
  Descriptor descriptor = sampledTexture(texture.view(), sampler);
  descriptor.image.imageLayout = layout;
  const DescriptorSet set(rig, {descriptor});
  const RenderPass pass(rig, {.attachments = {{&target}}});
  const Pipeline post = rig.graphics(pass, {.sets = {&set}}, "layout(binding = 0) uniform sampler2D image;",
                                     "color = textureLod(image, gl_FragCoord.xy / 32, " + std::to_string(level) + ");");
  pass.begin(rig.commands());
  rig.label("post");
  rig.draw(post);
  vkCmdEndRenderPass(rig.commands());
  rig.finish();
}

void sampleInTransferLayout(bool faulty) {
  Rig rig;
  const Image texture(rig, {.extent = kExtent});
  constexpr VkImageLayout kTarget = VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL;
  rig.transition(texture, kGeneral, kTarget, kNothingBefore, kTransferWrite);
  rig.clear(texture, kTarget);
  rig.transition(texture, kTarget, faulty ? kTarget : kReadOnly, kTransferWrite, kFragmentRead);
  sample(rig, texture, kReadOnly);
}

void renderInReadOnlyLayout(bool faulty) {
  Rig rig;
  const Image target(rig, {.extent = kExtent});
  constexpr VkImageLayout kAttachment = VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL;
  rig.transition(target, kGeneral, faulty ? kReadOnly : kAttachment, kNothingBefore, kColorWrite,
                 Api::Synchronization2);
  rig.beginRendering(target.view(), kClear, VK_ATTACHMENT_STORE_OP_STORE, kAttachment);
  rig.endRendering();
  rig.finish();
}

void wrongOldLayout(bool faulty) {
  Rig rig;
  const Image texture(rig, {.extent = kExtent});
  rig.transition(texture, faulty ? VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL : kGeneral, kReadOnly, kNothingBefore,
                 kFragmentRead);
  rig.finish();
}

void storeDontCare(bool faulty) {
  Rig rig;
  const Image scene(rig, {.extent = kExtent});
  const RenderPass pass(
      rig, {.attachments = {
                {.image = &scene, .store = faulty ? VK_ATTACHMENT_STORE_OP_DONT_CARE : VK_ATTACHMENT_STORE_OP_STORE}}});
  rig.label("scene");
  pass.begin(rig.commands());
  vkCmdEndRenderPass(rig.commands());
  rig.barrier(kColorWrite, kFragmentRead);
  sample(rig, scene);
}

// The faulty one leaves one pixel out.
void loadDontCare(bool faulty) {
  Rig rig;
  const Image target(rig, {.extent = kExtent});
  const RenderPass pass(rig, {.attachments = {{&target}}});
  const Pipeline fill = rig.graphics(
      pass, {.rendering = &kOneColor}, "",
      std::string("color = vec4(1); if (ivec2(gl_FragCoord.xy) == ivec2(5, ") + (faulty ? "9" : "99") + ")) discard;");
  const BareBuffer readback(rig, kImageBytes, VK_BUFFER_USAGE_TRANSFER_DST_BIT,
                            VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT);
  rig.beginRendering(target.view(), VK_ATTACHMENT_LOAD_OP_DONT_CARE);
  rig.draw(fill);
  rig.endRendering();
  rig.barrier(kColorWrite, kTransferRead);
  target.copyTo(rig.commands(), readback);
  rig.finish();
  useResult(readback.map(), kImageBytes);
}

// The twin's alpha of 1 hides what is under it.
void blendOverDontCare(bool faulty) {
  Rig rig;
  const Image target(rig, {.extent = kExtent});
  const RenderPass pass(rig, {.attachments = {{.image = &target, .load = VK_ATTACHMENT_LOAD_OP_DONT_CARE}}});
  const Pipeline overlay =
      rig.graphics(pass, {.blends = {kAlphaBlend}}, "", faulty ? "color = vec4(0.5);" : "color = vec4(1);");
  pass.begin(rig.commands());
  rig.draw(overlay);
  vkCmdEndRenderPass(rig.commands());
  rig.finish();
}

void depthDontCare(bool faulty) {
  Rig rig;
  const Image target(rig, {.extent = kExtent}), depth(rig, {.format = VK_FORMAT_D16_UNORM, .extent = kExtent});
  rig.name(depth, "depth");
  const RenderPass pass(
      rig,
      {.attachments = {{&target}, {&depth, {.depthStencil = {1}}, faulty ? VK_ATTACHMENT_LOAD_OP_DONT_CARE : kClear}}});
  const Pipeline solid = rig.graphics(pass, {.depthStencil = kDepthLess});
  pass.begin(rig.commands());
  rig.draw(solid);
  vkCmdEndRenderPass(rig.commands());
  rig.finish();
}

// The twin copies undefined texels too, but never looks at them.
void copyOfDiscarded(bool faulty) {
  Rig rig;
  const Image image(rig, {.extent = kExtent});
  const Buffer copy(rig, kImageBytes);
  rig.clear(image);
  rig.label("discard");
  rig.transition(image, VK_IMAGE_LAYOUT_UNDEFINED, kGeneral, kTransferWrite, kTransferRead, Api::Synchronization2);
  image.copyTo(rig.commands(), copy);
  rig.finish();
  if (faulty) useResult(copy.mapped().data(), kImageBytes);
}

void copyOfUnwritten(bool faulty) {
  Rig rig;
  const BareBuffer source(rig, 64, VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT);
  const Buffer copy(rig, 64);
  // The twin leaves some padding unwritten.
  if (!faulty) vkCmdFillBuffer(rig.commands(), source, 0, 48, 1);
  rig.barrier(kTransferWrite, kTransferRead);
  rig.copy(source, copy, 64);
  rig.finish();
  useResult(copy.mapped().data(), 48);
}

void presentUndefined(bool faulty) {
  Rig rig(withPresentation({}));
  const auto surface = createHeadlessSurface(rig);
  const Swapchain swapchain(rig, {.surface = surface, .extent = kExtent});
  const Image frame(rig, {.extent = kExtent});
  if (!faulty) rig.clear(frame);
  rig.finish();
  check(swapchain.show(frame), "present");
  rig.finish();
}

void missingMipmap(bool faulty) {
  Rig rig;
  const Image texture(rig, {.extent = kExtent, .levels = 2});
  rig.clear(texture);
  rig.barrier(kTransferWrite, kFragmentRead);
  sample(rig, texture, kGeneral, faulty ? 1 : 0);
}

template <bool kByHost>
void halfWritten(bool faulty) {
  Rig rig;
  const BareBuffer input(rig, 64, VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT,
                         VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT);
  rig.name(input, "input");
  const Buffer result(rig, 64);
  const DescriptorSet set(rig, {storageBuffer(input), storageBuffer(result)});
  const Pipeline work = rig.compute(
      set, "layout(binding = 0) readonly buffer In { uint from[]; };\nlayout(binding = 1) buffer Out { uint to[]; };",
      "to[i] = from[i] + 1;");
  const uint32_t words = faulty ? 8 : 16;
  if (kByHost) {
    std::fill_n(input.map(), words, 0);
  } else {
    vkCmdFillBuffer(rig.commands(), input, 0, 4 * VkDeviceSize{words}, 0);
    rig.barrier(kTransferWrite, kComputeRead);
  }
  rig.dispatch(work);
  rig.finish();
}

const Family kFamily{
    {"layout-sampled",
     "wrong-layout",
     "vkCmdDraw",
     {"is in VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL"},
     "",
     sampleInTransferLayout},
    {"layout-rendered",
     "wrong-layout",
     "vkCmdBeginRendering",
     {"last transition by: vkCmdPipelineBarrier"},
     "",
     renderInReadOnlyLayout},
    {"layout-old",
     "wrong-layout",
     "vkCmdPipelineBarrier",
     {"give VK_IMAGE_LAYOUT_GENERAL as oldLayout"},
     "",
     wrongOldLayout},
    {"contents-store-dont-care",
     "undefined-contents",
     "\"post\"",
     {"discarded by: vkCmdBeginRenderPass (command 1", "\"scene\""},
     "",
     storeDontCare},
    {"contents-load-dont-care",
     "undefined-contents",
     "vkCmdCopyImageToBuffer",
     {"discarded by: vkCmdBeginRendering (command 1"},
     "",
     loadDontCare},
    {"contents-blended", "undefined-contents", "vkCmdDraw", {"blended", "DONT_CARE"}, "", blendOverDontCare},
    {"contents-depth-tested", "undefined-contents", "vkCmdDraw", {"depth test", "\"depth\""}, "", depthDontCare},
    {"contents-from-undefined", "undefined-contents", "vkCmdCopyImageToBuffer", {"\"discard\""}, "", copyOfDiscarded},
    {"contents-never-written", "undefined-contents", "vkCmdCopyBuffer", {"never written"}, "", copyOfUnwritten},
    {"contents-presented",
     "undefined-contents",
     "vkQueuePresentKHR",
     {"VK_IMAGE_LAYOUT_UNDEFINED"},
     "",
     presentUndefined},
    {"contents-missing-mipmap", "undefined-contents", "\"post\"", {"VK_IMAGE_LAYOUT_UNDEFINED"}, "", missingMipmap},
    {"contents-half-filled",
     "undefined-contents",
     "vkCmdDispatch",
     {"never written", "\"input\""},
     "",
     halfWritten<false>},
    {"contents-half-uploaded",
     "undefined-contents",
     "vkCmdDispatch",
     {"never written", "\"input\""},
     "",
     halfWritten<true>},
};

}  // namespace
}  // namespace swivel::faulty

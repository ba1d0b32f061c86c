// The usual slips in what nearly every engine does.
#include <algorithm>
#include <cstring>

#include "tests/support/faulty_programs/rig.hpp"

namespace swivel::faulty {
namespace {

using namespace client;

// Each blit reads the level that the one before wrote.
void mipmaps(bool faulty) {
  Rig rig;
  const Image texture(rig, {.extent = kExtent, .levels = 3});
  rig.clear(texture);
  for (uint32_t level = 1; level < 3; ++level) {
    rig.transition(texture, VK_IMAGE_LAYOUT_GENERAL, VK_IMAGE_LAYOUT_GENERAL, kTransferWrite, kTransferRead,
                   Api::Original, {VK_IMAGE_ASPECT_COLOR_BIT, faulty ? 0 : level - 1, 1, 0, 1});
    const auto size = int32_t(kExtent.width >> level);
    const VkImageBlit blit{{VK_IMAGE_ASPECT_COLOR_BIT, level - 1, 0, 1},
                           {{}, {2 * size, 2 * size, 1}},
                           {VK_IMAGE_ASPECT_COLOR_BIT, level, 0, 1},
                           {{}, {size, size, 1}}};
    vkCmdBlitImage(rig.commands(), texture, VK_IMAGE_LAYOUT_GENERAL, texture, VK_IMAGE_LAYOUT_GENERAL, 1, &blit,
                   VK_FILTER_LINEAR);
  }
  rig.finish();
}

// Depth is stored in the late tests.
void shadowMap(bool faulty) {
  Rig rig;
  const Image shadows(rig, {.format = VK_FORMAT_D16_UNORM, .extent = kExtent}), target(rig, {.extent = kExtent});
  const Owned<VkSampler> sampler = createSampler(rig, samplerInfo(VK_FILTER_NEAREST));
  const DescriptorSet set(rig, {sampledTexture(shadows.view(), sampler)});
  const RenderPass casters(rig, {.attachments = {{&shadows}}}), scene(rig, {.attachments = {{&target}}});
  const Pipeline lit = rig.graphics(scene, {.sets = {&set}}, "layout(binding = 0) uniform sampler2D shadows;",
                                    "color = step(0.5, texture(shadows, gl_FragCoord.xy / 32));");
  casters.begin(rig.commands());
  vkCmdEndRenderPass(rig.commands());
  const VkPipelineStageFlags late = faulty ? 0 : VK_PIPELINE_STAGE_LATE_FRAGMENT_TESTS_BIT;
  rig.barrier({VK_PIPELINE_STAGE_EARLY_FRAGMENT_TESTS_BIT | late, VK_ACCESS_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT},
              kFragmentRead);
  scene.begin(rig.commands());
  rig.draw(lit);
  vkCmdEndRenderPass(rig.commands());
  rig.finish();
}

// The twin leaves only alpha unwritten.
void earlyReturn(bool faulty) {
  Rig rig;
  const Image target(rig, {.extent = kExtent});
  const RenderPass pass(rig, {.attachments = {{&target}}});
  const Pipeline fog = rig.graphics(
      pass, {}, "",
      std::string("if (gl_FragCoord.x > 20) ") + (faulty ? "return" : "discard") + ";\ncolor.rgb = vec3(1);");
  pass.begin(rig.commands());
  rig.draw(fog);
  vkCmdEndRenderPass(rig.commands());
  rig.finish();
}

// What the host writes through a mapping is kept only if the first transition starts from PREINITIALIZED.
void preinitializedTexture(VkDeviceSize leastMemory, bool faulty) {
  Rig rig;
  const Owned<VkImage> texture = create(rig.device, vkCreateImage, vkDestroyImage,
                                        {.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                                         .imageType = VK_IMAGE_TYPE_2D,
                                         .format = VK_FORMAT_R8G8B8A8_UNORM,
                                         .extent = {kExtent.width, kExtent.height, 1},
                                         .mipLevels = 1,
                                         .arrayLayers = 1,
                                         .samples = VK_SAMPLE_COUNT_1_BIT,
                                         .usage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT,
                                         .initialLayout = VK_IMAGE_LAYOUT_PREINITIALIZED});
  VkMemoryRequirements requirements{};
  vkGetImageMemoryRequirements(rig.device, texture, &requirements);
  requirements.size = std::max(requirements.size, leastMemory);
  const Owned<VkDeviceMemory> memory = rig.device.allocate(requirements);
  check(vkBindImageMemory(rig.device, texture, memory, 0), "bind an image's memory");
  void* texels = nullptr;
  check(vkMapMemory(rig.device, memory, 0, VK_WHOLE_SIZE, 0, &texels), "map an image");
  std::memset(texels, 0xff, requirements.size);
  const BareBuffer result(rig, kImageBytes, VK_BUFFER_USAGE_TRANSFER_DST_BIT, VK_MEMORY_PROPERTY_HOST_COHERENT_BIT);
  const uint32_t* copied = result.map();
  rig.transition(texture, faulty ? VK_IMAGE_LAYOUT_UNDEFINED : VK_IMAGE_LAYOUT_PREINITIALIZED, VK_IMAGE_LAYOUT_GENERAL,
                 kNothingBefore, kTransferRead);
  const VkBufferImageCopy region{.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                                 .imageExtent = {kExtent.width, kExtent.height, 1}};
  vkCmdCopyImageToBuffer(rig.commands(), texture, VK_IMAGE_LAYOUT_GENERAL, result, 1, &region);
  rig.finish();
  useResult(copied, kImageBytes);
}

const Family kFamily{
    {"idiom-mipmaps", "read-after-write", "vkCmdBlitImage", {"written by: vkCmdBlitImage", "level 1"}, "", mipmaps},
    {"idiom-shadow-map", "read-after-write", "vkCmdDraw", {"LATE_FRAGMENT_TESTS"}, "", shadowMap},
    {"idiom-early-return",
     "uninitialised-variable",
     "vkCmdDraw",
     {"leaves the output 'color' unwritten"},
     "",
     earlyReturn},
    {"idiom-preinitialized-texture",
     "undefined-contents",
     "vkCmdCopyImageToBuffer",
     {"discarded by: vkCmdPipelineBarrier"},
     "",
     std::bind_front(preinitializedTexture, 0)},
    {"idiom-preinitialized-in-large-block",
     "undefined-contents",
     "vkCmdCopyImageToBuffer",
     {"discarded by: vkCmdPipelineBarrier"},
     "",
     std::bind_front(preinitializedTexture, 8 << 20)},
};

}  // namespace
}  // namespace swivel::faulty

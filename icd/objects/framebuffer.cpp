// Framebuffers, and VK_QCOM_tile_properties.
#include "icd/objects/framebuffer.hpp"

#include "icd/chain.hpp"
#include "icd/objects/device.hpp"
#include "icd/objects/render_pass.hpp"
#include "raster/pass.hpp"

namespace swivel::icd {
namespace {

void fillTileProperties(VkTilePropertiesQCOM& properties, NativePoint origin) {
  assignKeepingChain(properties,
                     {.tileSize = {raster::kTileSize, raster::kTileSize, 1}, .origin = {origin.x, origin.y}});
}

}  // namespace

Framebuffer::Framebuffer(const VkFramebufferCreateInfo& info)
    : extent{int32_t(info.width), int32_t(info.height)},
      layers(info.layers),
      subpassCount(objectOf(info.renderPass)->subpasses().size()) {
  if (!(info.flags & VK_FRAMEBUFFER_CREATE_IMAGELESS_BIT)) {
    attachments.assign(info.pAttachments, info.pAttachments + info.attachmentCount);
  }
}

SWIVEL_CREATE_AND_DESTROY(Framebuffer)

VkResult GetFramebufferTilePropertiesQCOM(Device&, Framebuffer& framebuffer, OutArray<VkTilePropertiesQCOM> subpasses) {
  const Rotation rotation = framebuffer.rotation;
  const NativePoint origin = raster::tileGridOrigin(rotation, rotation.toUpright(framebuffer.extent));
  for (size_t index = 0; index < framebuffer.subpassCount; ++index) {
    if (auto* properties = subpasses.next()) fillTileProperties(*properties, origin);
  }
  return subpasses.result();
}

// Dynamic rendering is never rotated.
VkResult GetDynamicRenderingTilePropertiesQCOM(Device&, const VkRenderingInfo&, VkTilePropertiesQCOM& properties) {
  fillTileProperties(properties, {});
  return VK_SUCCESS;
}

}  // namespace swivel::icd

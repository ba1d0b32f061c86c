// What render pass objects and dynamic rendering share on their way to a cmd::Pass.
#pragma once

#include "icd/chain.hpp"
#include "icd/commands/commands.hpp"
#include "icd/commands/pass_transform.hpp"

namespace swivel::icd {

// A block of pixels has one fragment size.
inline constexpr uint32_t kMinDensityTexelSize = raster::kMaxFragmentSize;
inline constexpr uint32_t kMaxDensityTexelSize = 1024;

// Of a VkRenderPassBeginInfo or a VkRenderingInfo. An area for the device group's only member replaces the usual one.
template <typename BeginInfo>
UprightRect renderAreaOf(const BeginInfo& info) {
  const auto* group = findChained<VkDeviceGroupRenderPassBeginInfo>(info);
  return raster::uprightRectOf(group && group->deviceRenderAreaCount > 0 ? group->pDeviceRenderAreas[0]
                                                                         : info.renderArea);
}

// The areas of VK_QCOM_multiview_per_view_render_areas, upright, or none. A transform does not apply to them, so the
// application gives them native. `given` may be null.
std::span<const UprightRect> viewAreasOf(CommandBuffer& commands,
                                         const VkMultiviewPerViewRenderAreasRenderPassBeginInfoQCOM* given,
                                         UprightRect area, Rotation rotation);

// A pass without attachments.
raster::Pass emptyPass(UprightRect area, std::span<const UprightRect> viewAreas, Rotation rotation, uint32_t layers,
                       uint32_t viewMask);

// The sample counts of the attachments that it draws to.
VkSampleCountFlags sampleCountsOf(const raster::Pass& pass);

// Does nothing unless the target has the slot's aspect.
void setAttachment(cmd::Pass& pass, uint32_t slot, const cmd::Pass::Target& target, VkAttachmentLoadOp loadOp,
                   VkAttachmentStoreOp storeOp, const VkClearValue& clearValue);
// Does nothing unless the slot has an attachment, and the target has its aspect. An attachment with implicit samples
// is its own target, if it is stored.
void setResolve(cmd::Pass& pass, uint32_t slot, cmd::Pass::Target target, VkResolveModeFlagBits mode);
// Does nothing unless the target has a view.
void setShadingRates(cmd::Pass& pass, const cmd::Pass::Target& target, VkExtent2D texelSize);
// Likewise. The map is stretched over the framebuffer.
void setDensityMap(cmd::Pass& pass, const cmd::Pass::Target& target, NativeExtent framebuffer);

// Throws InvalidUsage if the pass would reach outside one of its images.
void checkAttachmentSizes(const raster::Pass& pass);

}  // namespace swivel::icd

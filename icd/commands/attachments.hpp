// What render pass objects and dynamic rendering share on their way to a cmd::Pass.
#pragma once

#include "icd/chain.hpp"
#include "icd/commands/commands.hpp"
#include "icd/commands/pass_transform.hpp"

namespace swivel::icd {

// Of a VkRenderPassBeginInfo or a VkRenderingInfo. An area for the device group's only member replaces the usual one.
template <typename BeginInfo>
UprightRect renderAreaOf(const BeginInfo& info) {
  const auto* group = findChained<VkDeviceGroupRenderPassBeginInfo>(info);
  return raster::uprightRectOf(group && group->deviceRenderAreaCount > 0 ? group->pDeviceRenderAreas[0]
                                                                         : info.renderArea);
}

// A pass without attachments.
raster::Pass emptyPass(UprightRect area, Rotation rotation, uint32_t layers, uint32_t viewMask);

// The sample counts of the attachments that it draws to.
VkSampleCountFlags sampleCountsOf(const raster::Pass& pass);

// Does nothing unless the target has the slot's aspect.
void setAttachment(cmd::Pass& pass, uint32_t slot, const cmd::Pass::Target& target, VkAttachmentLoadOp loadOp,
                   VkAttachmentStoreOp storeOp, const VkClearValue& clearValue);
// Does nothing unless the slot has an attachment, and the target has its aspect.
void setResolve(cmd::Pass& pass, uint32_t slot, const cmd::Pass::Target& target, VkResolveModeFlagBits mode);
// Does nothing unless the target has a view.
void setShadingRates(cmd::Pass& pass, const cmd::Pass::Target& target, VkExtent2D texelSize);

// Throws InvalidUsage if the pass would reach outside one of its images.
void checkAttachmentSizes(const raster::Pass& pass);

}  // namespace swivel::icd

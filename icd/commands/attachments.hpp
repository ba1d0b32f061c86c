// What render pass objects and dynamic rendering share on their way to a raster::Pass.
#pragma once

#include "icd/chain.hpp"
#include "icd/commands/pass_transform.hpp"
#include "raster/pass.hpp"

namespace swivel::icd {

// Of a VkRenderPassBeginInfo or a VkRenderingInfo. An area for the device group's only member replaces the usual one.
template <typename BeginInfo>
UprightRect renderAreaOf(const BeginInfo& info) {
  const auto* group = findChained<VkDeviceGroupRenderPassBeginInfo>(info);
  return uprightRectOf(group && group->deviceRenderAreaCount > 0 ? group->pDeviceRenderAreas[0] : info.renderArea);
}

// A pass without attachments.
raster::Pass emptyPass(UprightRect area, Rotation rotation, uint32_t layers, uint32_t viewMask);
// The layers that it draws to, in rising order.
std::vector<uint32_t> layersOf(const raster::Pass& pass);

// The sample counts of the attachments that it draws to.
VkSampleCountFlags sampleCountsOf(const raster::Pass& pass);

VkClearColorValue clearValueOf(const VkClearValue& value, VkImageAspectFlagBits aspect);

// Does nothing unless the attachment and `target` both have that aspect.
void addResolve(raster::Attachment& attachment, const ImageView* target, VkImageAspectFlagBits aspect,
                VkResolveModeFlagBits mode);

// Throws InvalidUsage if the pass would reach outside one of its images.
void checkAttachmentSizes(const raster::Pass& pass);

}  // namespace swivel::icd

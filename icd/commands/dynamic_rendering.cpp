#include <utility>

#include "icd/chain.hpp"
#include "icd/commands/attachments.hpp"
#include "icd/commands/command_buffer.hpp"
#include "icd/commands/dynamic_state.hpp"
#include "icd/commands/recording_state.hpp"
#include "icd/failure.hpp"
#include "icd/objects/render_pass.hpp"
#include "icd/objects/views.hpp"

namespace swivel::icd {
namespace {

// Calls visit(slot, attachment) for each one that has a view.
template <typename Visit>
void forEachAttachment(const VkRenderingInfo& info, Visit visit) {
  const auto visitIfUsed = [&](uint32_t slot, const VkRenderingAttachmentInfo* given) {
    if (given && given->imageView) visit(slot, *given);
  };
  for (uint32_t slot = 0; slot < info.colorAttachmentCount; ++slot) visitIfUsed(slot, &info.pColorAttachments[slot]);
  visitIfUsed(raster::kDepthTarget, info.pDepthAttachment);
  visitIfUsed(raster::kStencilTarget, info.pStencilAttachment);
}

// What the draws and the custom resolve share.
cmd::Pass commonPassOf(CommandBuffer& commands, const VkRenderingInfo& info) {
  const UprightRect area = renderAreaOf(info);
  const auto* viewAreas = findChained<VkMultiviewPerViewRenderAreasRenderPassBeginInfoQCOM>(info);
  cmd::Pass pass{emptyPass(area, viewAreasOf(commands, viewAreas, area, {}), {}, info.layerCount, info.viewMask)};
  if (const auto* rates = findChained<VkRenderingFragmentShadingRateAttachmentInfoKHR>(info)) {
    setShadingRates(pass, {objectOf(rates->imageView), rates->imageLayout}, rates->shadingRateAttachmentTexelSize);
  }
  return pass;
}

void attach(cmd::Pass& pass, uint32_t slot, const VkRenderingAttachmentInfo& given, VkRenderingFlags flags) {
  // A custom resolve is a pass of its own, which reads these images as input attachments.
  setAttachment(pass, slot, {objectOf(given.imageView), given.imageLayout},
                flags & VK_RENDERING_RESUMING_BIT ? VK_ATTACHMENT_LOAD_OP_LOAD : given.loadOp,
                flags & VK_RENDERING_CUSTOM_RESOLVE_BIT_EXT ? VK_ATTACHMENT_STORE_OP_STORE : given.storeOp,
                given.clearValue);
  setResolve(pass, slot, {objectOf(given.resolveImageView), given.resolveImageLayout}, given.resolveMode);
  const auto* more = findChained<VkRenderingAttachmentFlagsInfoKHR>(given);
  pass.raster.attachments[slot].skipsTransferFunction =
      more && (more->flags & VK_RENDERING_ATTACHMENT_RESOLVE_SKIP_TRANSFER_FUNCTION_BIT_KHR);
}

cmd::Pass drawingPass(cmd::Pass pass, const VkRenderingInfo& info) {
  checkLimit("VUID-VkRenderingInfo-colorAttachmentCount-06106", "colour attachments", info.colorAttachmentCount,
             raster::kMaxColorAttachments);
  pass.raster.implicitSamples = implicitSamplesOf(findChained<VkMultisampledRenderToSingleSampledInfoEXT>(info));
  forEachAttachment(info, [&](uint32_t slot, const auto& given) { attach(pass, slot, given, info.flags); });
  if (const auto* map = findChained<VkRenderingFragmentDensityMapAttachmentInfoEXT>(info)) {
    setDensityMap(pass, {objectOf(map->imageView), map->imageLayout},
                  {pass.raster.area.right, pass.raster.area.bottom});
  }
  checkAttachmentSizes(pass.raster);
  return pass;
}

// Like a subpass that resolves, it has no density map.
cmd::Pass customResolvePass(cmd::Pass pass, const VkRenderingInfo& info) {
  // Input attachments are still the images that were drawn, and none of those is in the tile now.
  pass.raster.inputTargets.emplace();
  forEachAttachment(info, [&](uint32_t slot, const VkRenderingAttachmentInfo& given) {
    if (given.resolveMode != VK_RESOLVE_MODE_CUSTOM_BIT_EXT || !given.resolveImageView) return;
    setAttachment(pass, slot, {objectOf(given.resolveImageView), given.resolveImageLayout},
                  VK_ATTACHMENT_LOAD_OP_DONT_CARE, VK_ATTACHMENT_STORE_OP_STORE, {});
  });
  checkAttachmentSizes(pass.raster);
  return pass;
}

void record(CommandBuffer& commands, const cmd::BeginPass& begin) {
  commands.state().checks.noteAttachments(sampleCountsOf(begin.pass.raster));
  commands.record(begin);
}

}  // namespace

// Nothing may come between a suspended instance and the one that resumes it, so the pass simply stays open.
void CmdBeginRendering(CommandBuffer& commands, const VkRenderingInfo& info) {
  commands.state().inPass = true;
  commands.state().suspending = info.flags & VK_RENDERING_SUSPENDING_BIT;
  checkNoTransform(info, UsageReporter(commands));
  const cmd::Pass common = commonPassOf(commands, info);
  record(commands, {.pass = drawingPass(common, info), .resuming = (info.flags & VK_RENDERING_RESUMING_BIT) != 0});
  if (info.flags & VK_RENDERING_CUSTOM_RESOLVE_BIT_EXT) {
    commands.state().customResolve = &commands.arena().make<cmd::BeginPass>(
        cmd::BeginPass{.pass = customResolvePass(common, info), .customResolve = true});
  }
}

void CmdBeginCustomResolveEXT(CommandBuffer& commands, const VkBeginCustomResolveInfoEXT*) {
  const cmd::BeginPass* begin = std::exchange(commands.state().customResolve, nullptr);
  if (!begin) {
    throw InvalidUsage("VUID-vkCmdBeginCustomResolveEXT-None-11519",
                       "no custom resolve is due; call this once, after this command buffer's vkCmdBeginRendering with "
                       "VK_RENDERING_CUSTOM_RESOLVE_BIT_EXT");
  }
  record(commands, *begin);
}

void CmdEndRendering(CommandBuffer& commands) {
  commands.state().inPass = false;
  commands.state().customResolve = nullptr;
  commands.state().checks.noteAttachments(0);
  resetAttachmentMap(commands);
  if (!commands.state().suspending) commands.record(cmd::EndPass{});
}

void CmdEndRendering2KHR(CommandBuffer& commands, const VkRenderingEndInfoKHR*) { CmdEndRendering(commands); }

}  // namespace swivel::icd

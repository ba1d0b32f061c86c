#include "icd/chain.hpp"
#include "icd/commands/attachments.hpp"
#include "icd/commands/command_buffer.hpp"
#include "icd/commands/dynamic_state.hpp"
#include "icd/commands/recording_state.hpp"
#include "icd/failure.hpp"
#include "icd/objects/views.hpp"

namespace swivel::icd {
namespace {

cmd::Pass passOf(const VkRenderingInfo& info, bool resuming) {
  checkLimit("VUID-VkRenderingInfo-colorAttachmentCount-06106", "colour attachments", info.colorAttachmentCount,
             raster::kMaxColorAttachments);
  cmd::Pass pass{emptyPass(renderAreaOf(info), {}, info.layerCount, info.viewMask)};
  const auto attach = [&](uint32_t slot, const VkRenderingAttachmentInfo* given) {
    if (!given || !given->imageView) return;
    setAttachment(pass, slot, {objectOf(given->imageView), given->imageLayout},
                  resuming ? VK_ATTACHMENT_LOAD_OP_LOAD : given->loadOp, given->storeOp, given->clearValue);
    setResolve(pass, slot, {objectOf(given->resolveImageView), given->resolveImageLayout}, given->resolveMode);
  };
  for (uint32_t slot = 0; slot < info.colorAttachmentCount; ++slot) attach(slot, &info.pColorAttachments[slot]);
  attach(raster::kDepthTarget, info.pDepthAttachment);
  attach(raster::kStencilTarget, info.pStencilAttachment);
  if (const auto* rates = findChained<VkRenderingFragmentShadingRateAttachmentInfoKHR>(info)) {
    setShadingRates(pass, {objectOf(rates->imageView), rates->imageLayout}, rates->shadingRateAttachmentTexelSize);
  }
  checkAttachmentSizes(pass.raster);
  return pass;
}

std::vector<const ImageView*> blockTargetsOf(const VkRenderingInfo& info) {
  std::vector<const ImageView*> views;
  for (const auto& color : std::span(info.pColorAttachments, info.colorAttachmentCount)) {
    const bool resolves = color.imageView && color.resolveMode != VK_RESOLVE_MODE_NONE;
    const ImageView* view = objectOf(resolves ? color.resolveImageView : color.imageView);
    if (view && view->isOfBlocks()) views.push_back(view);
  }
  return views;
}

}  // namespace

// Nothing may come between a suspended instance and the one that resumes it, so the pass simply stays open.
void CmdBeginRendering(CommandBuffer& commands, const VkRenderingInfo& info) {
  commands.state().inPass = true;
  commands.state().suspending = info.flags & VK_RENDERING_SUSPENDING_BIT;
  const bool resuming = info.flags & VK_RENDERING_RESUMING_BIT;
  checkNoTransform(info, UsageReporter(commands));
  const cmd::BeginPass begin{.pass = passOf(info, resuming), .resuming = resuming};
  commands.state().checks.noteAttachments(sampleCountsOf(begin.pass.raster));
  commands.record(begin);
  commands.state().blockTargets = blockTargetsOf(info);
}

void CmdEndRendering(CommandBuffer& commands) {
  commands.state().inPass = false;
  commands.state().checks.noteAttachments(0);
  resetAttachmentMap(commands);
  if (commands.state().suspending) return;
  commands.record(cmd::EndPass{});
  for (const ImageView* view : commands.state().blockTargets) commands.record(cmd::DecodeBlocks{view});
}

}  // namespace swivel::icd

#include "icd/chain.hpp"
#include "icd/commands/attachments.hpp"
#include "icd/commands/command_buffer.hpp"
#include "icd/commands/executor.hpp"
#include "icd/commands/recording_state.hpp"
#include "icd/failure.hpp"
#include "icd/objects/views.hpp"

namespace swivel::icd {
namespace {

raster::Attachment attachmentOf(const VkRenderingAttachmentInfo* info, VkImageAspectFlagBits aspect, bool resuming) {
  if (!info || !info->imageView) return {};
  raster::Attachment attachment{.surface = objectOf(info->imageView)->attachment(aspect),
                                .loadOp = resuming ? VK_ATTACHMENT_LOAD_OP_LOAD : info->loadOp,
                                .storeOp = info->storeOp,
                                .clearValue = clearValueOf(info->clearValue, aspect)};
  addResolve(attachment, objectOf(info->resolveImageView), aspect, info->resolveMode);
  return attachment;
}

raster::Pass passOf(const VkRenderingInfo& info, bool resuming) {
  checkLimit("VUID-VkRenderingInfo-colorAttachmentCount-06106", "colour attachments", info.colorAttachmentCount,
             raster::kMaxColorAttachments);
  raster::Pass pass = emptyPass(renderAreaOf(info), {}, info.layerCount, info.viewMask);
  for (uint32_t index = 0; index < info.colorAttachmentCount; ++index) {
    pass.colors[index] = attachmentOf(&info.pColorAttachments[index], VK_IMAGE_ASPECT_COLOR_BIT, resuming);
  }
  pass.depth = attachmentOf(info.pDepthAttachment, VK_IMAGE_ASPECT_DEPTH_BIT, resuming);
  pass.stencil = attachmentOf(info.pStencilAttachment, VK_IMAGE_ASPECT_STENCIL_BIT, resuming);
  const auto* rates = findChained<VkRenderingFragmentShadingRateAttachmentInfoKHR>(info);
  if (rates && rates->imageView) {
    pass.shadingRates = objectOf(rates->imageView)->attachment(VK_IMAGE_ASPECT_COLOR_BIT);
    pass.shadingRateTexelSize = rates->shadingRateAttachmentTexelSize;
  }
  checkAttachmentSizes(pass);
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
  const raster::Pass pass = passOf(info, resuming);
  commands.state().checks.noteAttachments(sampleCountsOf(pass));
  commands.record([pass, resuming](Executor& executor) {
    if (!resuming || !executor.inPass()) executor.beginPass(pass);
  });
  commands.state().blockTargets = blockTargetsOf(info);
}

void CmdEndRendering(CommandBuffer& commands) {
  commands.state().inPass = false;
  commands.state().checks.noteAttachments(0);
  if (commands.state().suspending) return;
  commands.record([](Executor& executor) { executor.endPass(); });
  for (const ImageView* view : commands.state().blockTargets) commands.record([view] { view->decodeBlocks(); });
}

}  // namespace swivel::icd

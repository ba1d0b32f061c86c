// Lowers each subpass of a render pass instance to a cmd::Pass.
#include <fmt/core.h>

#include <algorithm>

#include "base/errors.hpp"
#include "icd/chain.hpp"
#include "icd/commands/attachments.hpp"
#include "icd/commands/command_buffer.hpp"
#include "icd/commands/recording_state.hpp"
#include "icd/inspect/check/recording_hooks.hpp"
#include "icd/objects/framebuffer.hpp"
#include "icd/objects/render_pass.hpp"
#include "icd/objects/views.hpp"

namespace swivel::icd {
namespace {

using raster::aspectOf;

class SubpassLowering {
 public:
  explicit SubpassLowering(const PassInstance& instance)
      : instance_(instance), subpass_(instance.renderPass->subpasses()[instance.subpass]) {}

  void record(CommandBuffer& commands) const {
    for (const Subpass::Use& use : subpass_.uses) {
      if (needsOwnClear(use)) commands.record(cmd::ClearingPass{clearingPass(use)});
    }
    const cmd::BeginPass begin{drawingPass(), instance_.subpass};
    commands.state().checks.noteAttachments(sampleCountsOf(begin.pass.raster));
    commands.record(begin);
  }

 private:
  const RenderPass::Attachment& attachmentOf(uint32_t number) const {
    return instance_.renderPass->attachments()[number];
  }

  cmd::Pass::Target targetOf(uint32_t number, uint32_t slot) const {
    if (number == VK_ATTACHMENT_UNUSED) return {};
    return {objectOf(instance_.attachments[number]), subpass_.find(number)->layouts.of(aspectOf(slot)),
            attachmentOf(number).mayAlias};
  }

  // If `loads` or `stores` is false, the attachment's own operation happens elsewhere and the pass keeps the contents.
  void attach(cmd::Pass& pass, uint32_t slot, uint32_t number, bool loads, bool stores) const {
    setAttachment(pass, slot, targetOf(number, slot),
                  loads ? attachmentOf(number).loadOpOf(aspectOf(slot)) : VK_ATTACHMENT_LOAD_OP_LOAD,
                  stores ? attachmentOf(number).storeOpOf(aspectOf(slot)) : VK_ATTACHMENT_STORE_OP_STORE,
                  number < instance_.clearValues.size() ? instance_.clearValues[number] : VkClearValue{});
  }

  void resolve(cmd::Pass& pass, uint32_t slot, uint32_t from, uint32_t to, VkResolveModeFlagBits mode) const {
    setResolve(pass, slot, targetOf(to, slot), mode);
    const auto skips = [&](uint32_t number) {
      return number != VK_ATTACHMENT_UNUSED && attachmentOf(number).skipsTransferFunction;
    };
    pass.raster.attachments[slot].skipsTransferFunction = skips(from) || skips(to);
  }

  cmd::Pass emptyPassFor(uint32_t viewMask) const {
    return {emptyPass(instance_.area, instance_.viewAreas, instance_.rotation, instance_.layers, viewMask)};
  }

  bool needsOwnClear(const Subpass::Use& use) const {
    const RenderPass::Attachment& attachment = attachmentOf(use.attachment);
    const bool clears =
        attachment.loadOp == VK_ATTACHMENT_LOAD_OP_CLEAR ||
        (attachment.stencilLoadOp == VK_ATTACHMENT_LOAD_OP_CLEAR && image::formatInfo(attachment.format).hasStencil());
    const bool overwritten = std::ranges::count(subpass_.colorResolves, use.attachment) > 0;
    return clears && use.firstViews != 0 && !overwritten && !use.loadsWhileDrawing;
  }

  cmd::Pass clearingPass(const Subpass::Use& use) const {
    cmd::Pass pass = emptyPassFor(subpass_.viewMask & use.firstViews);
    for (const uint32_t slot : {0U, raster::kDepthTarget, raster::kStencilTarget}) {
      const bool clears = attachmentOf(use.attachment).loadOpOf(aspectOf(slot)) == VK_ATTACHMENT_LOAD_OP_CLEAR;
      if (clears) attach(pass, slot, use.attachment, true, false);
    }
    checkAttachmentSizes(pass.raster);
    return pass;
  }

  cmd::Pass drawingPass() const {
    cmd::Pass pass = emptyPassFor(subpass_.viewMask);
    pass.raster.inputTargets = subpass_.inputTargets;
    pass.raster.implicitSamples = subpass_.implicitSamples;
    const auto drawTo = [&](uint32_t slot, uint32_t number) {
      const Subpass::Use* use = subpass_.find(number);
      if (use) attach(pass, slot, number, use->loadsWhileDrawing, use->storesWhileDrawing);
    };
    for (uint32_t slot = 0; slot < subpass_.colors.size(); ++slot) {
      drawTo(slot, subpass_.colors[slot]);
      const bool isInteger = image::formatInfo(pass.raster.attachments[slot].surface.format).isInteger();
      resolve(pass, slot, subpass_.colors[slot], subpass_.colorResolves[slot],
              isInteger ? VK_RESOLVE_MODE_SAMPLE_ZERO_BIT : VK_RESOLVE_MODE_AVERAGE_BIT);
    }
    for (const uint32_t slot : {raster::kDepthTarget, raster::kStencilTarget}) {
      drawTo(slot, subpass_.depthStencil);
      resolve(pass, slot, subpass_.depthStencil, subpass_.depthStencilResolve,
              slot == raster::kDepthTarget ? subpass_.depthResolveMode : subpass_.stencilResolveMode);
    }
    setShadingRates(pass, targetOf(subpass_.shadingRates, 0), subpass_.shadingRateTexelSize);
    // Coverage is found for each pixel whatever the density, so only a resolve of each pixel keeps its edges.
    if (!subpass_.customResolve) {
      setDensityMap(pass, targetOf(instance_.renderPass->densityMap(), 0), instance_.framebuffer);
    }
    checkAttachmentSizes(pass.raster);
    return pass;
  }

  const PassInstance& instance_;
  const Subpass& subpass_;
};

// Ends the current subpass, and moves on to number `next`.
void recordSubpassEnd(CommandBuffer& commands, PassInstance& instance, uint32_t next) {
  instance.subpass = next;
  commands.record(cmd::EndPass{});
  commands.record(cmd::SubpassBoundary{instance});
}

std::span<const VkImageView> attachmentsOf(const VkRenderPassBeginInfo& info) {
  std::span<const VkImageView> views = objectOf(info.framebuffer)->attachments;
  const auto* imageless = findChained<VkRenderPassAttachmentBeginInfo>(info);
  if (views.empty() && imageless) views = {imageless->pAttachments, imageless->attachmentCount};
  if (const size_t needed = objectOf(info.renderPass)->attachments().size(); views.size() < needed) {
    throw InvalidUsage(
        "VUID-VkRenderPassBeginInfo-renderPass-00904",
        fmt::format("the render pass has {} attachments, but the framebuffer gives {}; give a view for each", needed,
                    views.size()));
  }
  return views;
}

void checkInsideFramebuffer(UprightRect area, NativeExtent framebuffer) {
  if (area.right <= framebuffer.width && area.bottom <= framebuffer.height) return;
  const bool swapped = framebuffer == NativeExtent{area.height(), area.width()};
  throw InvalidUsage(
      area.right > framebuffer.width ? "VUID-VkRenderPassBeginInfo-pNext-02852"
                                     : "VUID-VkRenderPassBeginInfo-pNext-02853",
      fmt::format("renderArea reaches ({}, {}), beyond the {}x{} framebuffer; {}", area.right, area.bottom,
                  framebuffer.width, framebuffer.height,
                  swapped ? "swap its width and height, or chain VkRenderPassTransformBeginInfoQCOM to rotate the pass"
                          : "keep it inside"));
}

}  // namespace

void CmdBeginRenderPass2(CommandBuffer& commands, const VkRenderPassBeginInfo& info, const VkSubpassBeginInfo&) {
  RecordingState& state = commands.state();
  // Even if the checks fail, so that the commands that follow do not each add a message.
  state.inPass = true;
  state.transform = transformOf(info, UsageReporter(commands));
  Framebuffer& framebuffer = *objectOf(info.framebuffer);
  const UprightRect area = state.transform ? state.transform->area : renderAreaOf(info);
  if (!state.transform) checkInsideFramebuffer(area, framebuffer.extent);
  const Rotation rotation = state.transform ? state.transform->rotation : Rotation();
  const auto* viewAreas = findChained<VkMultiviewPerViewRenderAreasRenderPassBeginInfoQCOM>(info);
  state.pass = PassInstance{
      .renderPass = objectOf(info.renderPass),
      .attachments = commands.keep(attachmentsOf(info)),
      .clearValues = commands.keep(std::span(info.pClearValues, info.pClearValues ? info.clearValueCount : 0)),
      .area = area,
      .rotation = rotation,
      .layers = framebuffer.layers,
      .viewAreas = viewAreasOf(commands, viewAreas, area, rotation),
      .framebuffer = framebuffer.extent};
  framebuffer.rotation = rotation;
  checkRecorded(commands, framebuffer);
  commands.record(cmd::SubpassBoundary{*state.pass});
  SubpassLowering(*state.pass).record(commands);
}

void CmdNextSubpass2(CommandBuffer& commands, const VkSubpassBeginInfo&, const VkSubpassEndInfo&) {
  std::optional<PassInstance>& pass = commands.state().pass;
  if (!pass) return;
  if (pass->subpass + 1 >= pass->renderPass->subpasses().size()) {
    return UsageReporter(commands).report("VUID-vkCmdNextSubpass-None-00909",
                                          "this is the last subpass; call vkCmdEndRenderPass instead");
  }
  recordSubpassEnd(commands, *pass, pass->subpass + 1);
  SubpassLowering(*pass).record(commands);
}

void CmdEndRenderPass2(CommandBuffer& commands, const VkSubpassEndInfo&) {
  RecordingState& state = commands.state();
  if (state.pass) {
    recordSubpassEnd(commands, *state.pass, uint32_t(state.pass->renderPass->subpasses().size()));
  } else {
    commands.record(cmd::EndPass{});
  }
  state.inPass = false;
  state.checks.noteAttachments(0);
  state.pass.reset();
  state.transform.reset();
}

void CmdBeginRenderPass(CommandBuffer& commands, const VkRenderPassBeginInfo& info, VkSubpassContents) {
  CmdBeginRenderPass2(commands, info, {});
}

void CmdNextSubpass(CommandBuffer& commands, VkSubpassContents) { CmdNextSubpass2(commands, {}, {}); }
void CmdEndRenderPass(CommandBuffer& commands) { CmdEndRenderPass2(commands, {}); }

}  // namespace swivel::icd

// Lowers each subpass of a render pass instance to a raster::Pass.
#include <fmt/core.h>

#include <algorithm>

#include "base/errors.hpp"
#include "icd/chain.hpp"
#include "icd/commands/attachments.hpp"
#include "icd/commands/command_buffer.hpp"
#include "icd/commands/executor.hpp"
#include "icd/commands/recording_state.hpp"
#include "icd/inspect/poison.hpp"
#include "icd/objects/framebuffer.hpp"
#include "icd/objects/render_pass.hpp"
#include "icd/objects/views.hpp"

namespace swivel::icd {
namespace {

bool contains(const std::vector<uint32_t>& numbers, uint32_t number) {
  return std::find(numbers.begin(), numbers.end(), number) != numbers.end();
}

class SubpassLowering {
 public:
  explicit SubpassLowering(const PassInstance& instance)
      : instance_(instance), subpass_(instance.renderPass->subpasses()[instance.subpass]) {}

  void record(CommandBuffer& commands) const {
    recordLoadPoison(commands, instance_);
    for (const Subpass::Use& use : subpass_.uses) {
      if (!needsOwnClear(use)) continue;
      commands.record([pass = checked(clearingPass(use))](Executor& executor) { executor.runClearingPass(pass); });
    }
    const raster::Pass pass = checked(drawingPass());
    commands.state().checks.noteAttachments(sampleCountsOf(pass));
    commands.record([pass, subpass = instance_.subpass](Executor& executor) { executor.beginPass(pass, subpass); });
  }

  // Even the next subpass may sample a compressed image whose blocks this one has written.
  void recordDecodes(CommandBuffer& commands) const {
    for (const Subpass::Use& use : subpass_.uses) {
      const ImageView* view = viewOf(use.attachment);
      if (!view->isOfBlocks()) continue;
      commands.record([view](Executor& executor) {
        executor.endPass();
        view->decodeBlocks();
      });
    }
  }

 private:
  static raster::Pass checked(const raster::Pass& pass) {
    checkAttachmentSizes(pass);
    return pass;
  }

  const ImageView* viewOf(uint32_t attachment) const {
    return attachment == VK_ATTACHMENT_UNUSED ? nullptr : objectOf(instance_.attachments[attachment]);
  }

  // The drawing pass can load only what it draws to, in all of its views, and only into its tiles; while input
  // attachments are read from memory.
  bool loadsWhileDrawing(const Subpass::Use& use) const {
    const bool drawn = use.attachment == subpass_.depthStencil || contains(subpass_.colors, use.attachment);
    return drawn && use.firstViews == subpass_.views() && !contains(subpass_.inputs, use.attachment);
  }

  bool needsOwnClear(const Subpass::Use& use) const {
    const RenderPass::Attachment& attachment = instance_.renderPass->attachments()[use.attachment];
    const bool clears =
        attachment.loadOp == VK_ATTACHMENT_LOAD_OP_CLEAR ||
        (attachment.stencilLoadOp == VK_ATTACHMENT_LOAD_OP_CLEAR && image::formatInfo(attachment.format).hasStencil());
    const bool overwritten = contains(subpass_.colorResolves, use.attachment);
    return clears && use.firstViews != 0 && !overwritten && !loadsWhileDrawing(use);
  }

  // With the load and store operations that the application gave.
  raster::Attachment described(uint32_t number, VkImageAspectFlagBits aspect) const {
    const RenderPass::Attachment& attachment = instance_.renderPass->attachments()[number];
    const bool isStencil = aspect == VK_IMAGE_ASPECT_STENCIL_BIT;
    raster::Attachment result{.surface = viewOf(number)->attachment(aspect),
                              .loadOp = isStencil ? attachment.stencilLoadOp : attachment.loadOp,
                              .storeOp = isStencil ? attachment.stencilStoreOp : attachment.storeOp};
    if (!result.surface.data) return {};
    if (number < instance_.clearValues.size()) result.clearValue = clearValueOf(instance_.clearValues[number], aspect);
    return result;
  }

  raster::Attachment drawn(uint32_t number, VkImageAspectFlagBits aspect) const {
    if (number == VK_ATTACHMENT_UNUSED) return {};
    const Subpass::Use& use = *std::find_if(subpass_.uses.begin(), subpass_.uses.end(),
                                            [&](const Subpass::Use& each) { return each.attachment == number; });
    raster::Attachment attachment = described(number, aspect);
    if (!loadsWhileDrawing(use)) attachment.loadOp = VK_ATTACHMENT_LOAD_OP_LOAD;
    if (use.neededLater) attachment.storeOp = VK_ATTACHMENT_STORE_OP_STORE;
    return attachment;
  }

  raster::Pass clearingPass(const Subpass::Use& use) const {
    raster::Pass pass =
        emptyPass(instance_.area, instance_.rotation, instance_.layers, subpass_.viewMask & use.firstViews);
    const auto cleared = [&](VkImageAspectFlagBits aspect) {
      raster::Attachment attachment = described(use.attachment, aspect);
      attachment.storeOp = VK_ATTACHMENT_STORE_OP_STORE;
      return attachment.loadOp == VK_ATTACHMENT_LOAD_OP_CLEAR ? attachment : raster::Attachment{};
    };
    pass.colors[0] = cleared(VK_IMAGE_ASPECT_COLOR_BIT);
    pass.depth = cleared(VK_IMAGE_ASPECT_DEPTH_BIT);
    pass.stencil = cleared(VK_IMAGE_ASPECT_STENCIL_BIT);
    return pass;
  }

  raster::Pass drawingPass() const {
    raster::Pass pass = emptyPass(instance_.area, instance_.rotation, instance_.layers, subpass_.viewMask);
    for (size_t index = 0; index < subpass_.colors.size(); ++index) {
      raster::Attachment& color = pass.colors[index] = drawn(subpass_.colors[index], VK_IMAGE_ASPECT_COLOR_BIT);
      const bool isInteger = image::formatInfo(color.surface.format).isInteger();
      addResolve(color, viewOf(subpass_.colorResolves[index]), VK_IMAGE_ASPECT_COLOR_BIT,
                 isInteger ? VK_RESOLVE_MODE_SAMPLE_ZERO_BIT : VK_RESOLVE_MODE_AVERAGE_BIT);
    }
    const ImageView* resolve = viewOf(subpass_.depthStencilResolve);
    pass.depth = drawn(subpass_.depthStencil, VK_IMAGE_ASPECT_DEPTH_BIT);
    addResolve(pass.depth, resolve, VK_IMAGE_ASPECT_DEPTH_BIT, subpass_.depthResolveMode);
    pass.stencil = drawn(subpass_.depthStencil, VK_IMAGE_ASPECT_STENCIL_BIT);
    addResolve(pass.stencil, resolve, VK_IMAGE_ASPECT_STENCIL_BIT, subpass_.stencilResolveMode);
    if (const ImageView* rates = viewOf(subpass_.shadingRates)) {
      pass.shadingRates = rates->attachment(VK_IMAGE_ASPECT_COLOR_BIT);
      pass.shadingRateTexelSize = subpass_.shadingRateTexelSize;
    }
    return pass;
  }

  const PassInstance& instance_;
  const Subpass& subpass_;
};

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
  const bool turned = framebuffer == NativeExtent{area.height(), area.width()};
  throw InvalidUsage(
      area.right > framebuffer.width ? "VUID-VkRenderPassBeginInfo-pNext-02852"
                                     : "VUID-VkRenderPassBeginInfo-pNext-02853",
      fmt::format("renderArea reaches ({}, {}), beyond the {}x{} framebuffer; {}", area.right, area.bottom,
                  framebuffer.width, framebuffer.height,
                  turned ? "swap its width and height, or chain VkRenderPassTransformBeginInfoQCOM to turn the pass"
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
  state.pass = PassInstance{
      .renderPass = objectOf(info.renderPass),
      .attachments = commands.keep(attachmentsOf(info)),
      .clearValues = commands.keep(std::span(info.pClearValues, info.pClearValues ? info.clearValueCount : 0)),
      .area = area,
      .rotation = state.transform ? state.transform->rotation : Rotation(),
      .layers = framebuffer.layers};
  framebuffer.rotation = state.pass->rotation;
  SubpassLowering(*state.pass).record(commands);
}

void CmdNextSubpass2(CommandBuffer& commands, const VkSubpassBeginInfo&, const VkSubpassEndInfo&) {
  std::optional<PassInstance>& pass = commands.state().pass;
  if (!pass) return;
  if (pass->subpass + 1 >= pass->renderPass->subpasses().size()) {
    return UsageReporter(commands).report("VUID-vkCmdNextSubpass-None-00909",
                                          "this is the last subpass; call vkCmdEndRenderPass instead");
  }
  SubpassLowering(*pass).recordDecodes(commands);
  ++pass->subpass;
  SubpassLowering(*pass).record(commands);
}

void CmdEndRenderPass2(CommandBuffer& commands, const VkSubpassEndInfo&) {
  RecordingState& state = commands.state();
  commands.record([](Executor& executor) { executor.endPass(); });
  if (state.pass) {
    recordStorePoison(commands, *state.pass);
    SubpassLowering(*state.pass).recordDecodes(commands);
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

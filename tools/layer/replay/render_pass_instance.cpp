// An instance of a render pass object. To leave it, the layer passes through the subpasses that remain.
#include <algorithm>

#include "tools/layer/objects/render_pass.hpp"
#include "tools/layer/replay/pass_instance.hpp"

namespace swivel::layer {
namespace {

using Subpass = RenderPass::Subpass;

class RenderPassInstance final : public PassInstance {
 public:
  RenderPassInstance(const Device& device, const VkRenderPassBeginInfo& info, const Framebuffer& framebuffer)
      : device_(device),
        info_(info),
        pass_(device.renderPasses.find(info.renderPass)),
        area_(info.renderArea, info.pNext, framebuffer.layers) {
    std::span<const VkImageView> views = framebuffer.attachments;
    const auto* imageless = chained<VkRenderPassAttachmentBeginInfo>(info);
    if (views.empty() && imageless) views = {imageless->pAttachments, imageless->attachmentCount};
    for (VkImageView view : views) views_.push_back(device.imageViews.find(view));
  }

  uint32_t subpassCount() const override { return uint32_t(pass_->subpasses().size()); }

  void name(dump::Entry& entry) const override {
    entry.command = subpass == 0 ? "vkCmdBeginRenderPass" : "vkCmdNextSubpass";
    entry.subpass = subpass;
  }

  Targets targets(uint32_t index, bool withResolves) const override {
    const Subpass& drawn = pass_->subpasses()[index];
    Targets targets;
    const auto addSlot = [&](uint32_t number, VkImageAspectFlags aspect, uint32_t slot) {
      if (number == VK_ATTACHMENT_UNUSED) return;
      const std::string name = dump::attachmentName(aspect, slot);
      if (withResolves && drawn.resolves.contains(number) && (drawn.resolvedAspects & aspect)) {
        add(targets, {.name = name + dump::kResolveSuffix}, drawn.resolves.at(number), aspect, index);
      }
      add(targets, {.name = name, .discarded = discards(index, number, aspect)}, number, aspect, index);
    };
    for (uint32_t slot = 0; slot < drawn.colors.size(); ++slot)
      addSlot(drawn.colors[slot], VK_IMAGE_ASPECT_COLOR_BIT, slot);
    addSlot(drawn.depthStencil, VK_IMAGE_ASPECT_DEPTH_BIT, 0);
    addSlot(drawn.depthStencil, VK_IMAGE_ASPECT_STENCIL_BIT, 0);
    return targets;
  }

  const ImageView* depthView() const override {
    const uint32_t number = pass_->subpasses()[subpass].depthStencil;
    return number == VK_ATTACHMENT_UNUSED ? nullptr : views_[number].get();
  }

  bool canResume(bool isAtEndOfSubpass) const override {
    return canLeave() && pass_->canResume(subpass, isAtEndOfSubpass);
  }

  bool canRestart() const override { return canLeave() && pass_->isRepeatable(); }

  void begin(Stream& stream, bool keepsContents) override {
    keepsContents_ = keepsContents && pass_->obstacle().empty();
    enter(stream, info_, keepsContents_ ? pass_->variant(false) : info_.renderPass);
  }

  // Secondary command buffers are replayed inline.
  Step next(const Command& command) const override {
    return [command](const DeviceTable& vk, VkCommandBuffer to) {
      if (command.id == Id::NextSubpass) return vk.CmdNextSubpass(to, VK_SUBPASS_CONTENTS_INLINE);
      const auto& given = command.as<cmd::NextSubpass2>();
      VkSubpassBeginInfo begin = *given.pSubpassBeginInfo;
      begin.contents = VK_SUBPASS_CONTENTS_INLINE;
      vk.CmdNextSubpass2(to, &begin, given.pSubpassEndInfo);
    };
  }

  void leave(Stream& stream) override {
    pass(stream, subpassCount() - 1 - subpass);
    device_.vk.CmdEndRenderPass(stream.commands());
  }

  void resume(Stream& stream) override {
    restoreLayouts(stream, &RenderPass::Attachment::first);
    Arena arena;
    enter(stream, withPresentLocations(arena), pass_->variant(true));
    pass(stream, subpass);
  }

  void restart(Stream& stream) override {
    restoreLayouts(stream, &RenderPass::Attachment::initial);
    Arena arena;
    enter(stream, withPresentLocations(arena), pass_->variant(false));
  }

 private:
  bool canLeave() const { return keepsContents_ && pass_->canLeave(subpass) && transitionsKeepDepth(); }

  // The application gives the sample locations for the transitions after each subpass. They may not be the present
  // ones.
  bool transitionsKeepDepth() const {
    std::vector<const VkSampleLocationsInfoEXT*> after(subpassCount());
    if (const auto* given = chained<VkRenderPassSampleLocationsBeginInfoEXT>(info_)) {
      for (const auto& each : std::span(given->pPostSubpassSampleLocations, given->postSubpassSampleLocationsCount))
        after[each.subpassIndex] = &each.sampleLocationsInfo;
    }
    return std::ranges::all_of(views_, [&](const std::shared_ptr<const ImageView>& view) {
      const auto arePresent = [&](const auto* each) { return areSame(each, view->depthLocations()); };
      return !view || !view->image->dependsOnLocations() || std::ranges::all_of(after, arePresent);
    });
  }

  VkRenderPassBeginInfo withPresentLocations(Arena& arena) const {
    const VkRenderPassBeginInfo& info = *arena.copy(&info_);
    auto* given = chainedInCopy<VkRenderPassSampleLocationsBeginInfoEXT>(info);
    if (!given) return info;
    std::vector<VkAttachmentSampleLocationsEXT> present;
    for (uint32_t number = 0; number < views_.size(); ++number) {
      if (const auto* own = views_[number] ? views_[number]->depthLocations() : nullptr)
        present.push_back({number, *own});
    }
    given->attachmentInitialSampleLocationsCount = uint32_t(present.size());
    given->pAttachmentInitialSampleLocations = arena.copy(present.data(), present.size());
    return info;
  }

  void enter(Stream& stream, VkRenderPassBeginInfo info, VkRenderPass variant) const {
    info.renderPass = variant;
    device_.vk.CmdBeginRenderPass(stream.commands(), &info, VK_SUBPASS_CONTENTS_INLINE);
  }

  void pass(Stream& stream, uint32_t count) const {
    for (; count > 0; --count) device_.vk.CmdNextSubpass(stream.commands(), VK_SUBPASS_CONTENTS_INLINE);
  }

  Target whole(dump::Output output, uint32_t number, VkImageAspectFlags aspect) const {
    return Target::of(std::move(output), views_[number].get(), aspect, pass_->attachments()[number].final.of(aspect));
  }

  void add(Targets& targets, dump::Output output, uint32_t number, VkImageAspectFlags aspect, uint32_t index) const {
    Target target = whole(std::move(output), number, aspect);
    const auto since = std::span(pass_->subpasses()).subspan(index + 1, subpass - index);
    const bool mayAlias = pass_->attachments()[number].mayAlias;
    if (std::ranges::any_of(
            since, [&](const Subpass& each) { return mayAlias || each.draws(number) || each.resolvesTo(number); })) {
      target.obstacle = "a later subpass writes to it before this render pass can be left";
    }
    if (!keepsContents_) target.obstacle = "the layer cannot copy its render pass";
    const Subpass& drawn = pass_->subpasses()[index];
    if (!drawn.hasImplicitSamples || !drawn.draws(number) || target.surface.samples > 1) {
      area_.add(targets, std::move(target), drawn.viewMask);
    } else if (!target.output.discarded && (drawn.resolvedAspects & aspect)) {
      area_.addImplicit(targets, std::move(target), drawn.viewMask);
    }
  }

  bool discards(uint32_t index, uint32_t number, VkImageAspectFlags aspect) const {
    const RenderPass::Attachment& attachment = pass_->attachments()[number];
    const VkAttachmentStoreOp op =
        aspect == VK_IMAGE_ASPECT_STENCIL_BIT ? attachment.stencilStoreOp : attachment.storeOp;
    const std::span subpasses(pass_->subpasses());
    const auto usesAgain = [&](const Subpass& later) {
      return later.uses(number) && (later.views() & subpasses[index].views());
    };
    return op == VK_ATTACHMENT_STORE_OP_DONT_CARE && !attachment.mayAlias &&
           std::ranges::none_of(subpasses.subspan(index + 1), usesAgain);
  }

  void restoreLayouts(Stream& stream, Layouts RenderPass::Attachment::* which) const {
    stream.barrier();
    for (uint32_t number = 0; number < views_.size(); ++number)
      restoreLayouts(stream, number, pass_->attachments()[number].*which);
  }

  // An instance changes the layout of each layer that any of its subpasses uses.
  void restoreLayouts(Stream& stream, uint32_t number, Layouts layouts) const {
    uint32_t viewMask = 0;
    for (const Subpass& each : pass_->subpasses()) viewMask |= each.viewMask;
    std::vector<VkImageMemoryBarrier> barriers;
    for (const VkImageAspectFlags aspect :
         {VK_IMAGE_ASPECT_COLOR_BIT, VK_IMAGE_ASPECT_DEPTH_BIT, VK_IMAGE_ASPECT_STENCIL_BIT}) {
      const Target target = whole({}, number, aspect);
      const VkImageLayout wanted = layouts.of(aspect);
      if (!target.image || target.layout == wanted || wanted == VK_IMAGE_LAYOUT_UNDEFINED) continue;
      for (const uint32_t layer : area_.layersOf(viewMask)) {
        if (layer < target.surface.slices) addOnce(barriers, transition(device_, target, layer, target.layout, wanted));
      }
    }
    if (!barriers.empty()) stream.barrier(barriers);
  }

  // One barrier may cover both aspects, or all slices.
  static void addOnce(std::vector<VkImageMemoryBarrier>& barriers, const VkImageMemoryBarrier& added) {
    const auto isSame = [&](const VkImageMemoryBarrier& each) {
      return each.subresourceRange.aspectMask == added.subresourceRange.aspectMask &&
             each.subresourceRange.baseArrayLayer == added.subresourceRange.baseArrayLayer;
    };
    if (std::ranges::none_of(barriers, isSame)) barriers.push_back(added);
  }

  const Device& device_;
  VkRenderPassBeginInfo info_;
  std::shared_ptr<RenderPass> pass_;
  RenderArea area_;
  std::vector<std::shared_ptr<const ImageView>> views_;
  bool keepsContents_ = false;
};

}  // namespace

std::unique_ptr<PassInstance> renderPassInstance(const Device& device, const VkRenderPassBeginInfo& info) {
  return std::make_unique<RenderPassInstance>(device, info, *device.framebuffers.find(info.framebuffer));
}

}  // namespace swivel::layer

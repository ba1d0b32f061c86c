// A dynamic rendering instance. It and those that resume it are replayed as one.
#include "tools/layer/objects/render_pass.hpp"
#include "tools/layer/replay/pass_instance.hpp"

namespace swivel::layer {
namespace {

// Calls visit(attachment, aspect, slot) for each one that has a view.
void forEachAttachment(const VkRenderingInfo& info, const auto& visit) {
  const auto visitIfUsed = [&](const VkRenderingAttachmentInfo* given, VkImageAspectFlags aspect, uint32_t slot) {
    if (given && given->imageView) visit(*given, aspect, slot);
  };
  for (uint32_t slot = 0; slot < info.colorAttachmentCount; ++slot)
    visitIfUsed(&info.pColorAttachments[slot], VK_IMAGE_ASPECT_COLOR_BIT, slot);
  visitIfUsed(info.pDepthAttachment, VK_IMAGE_ASPECT_DEPTH_BIT, 0);
  visitIfUsed(info.pStencilAttachment, VK_IMAGE_ASPECT_STENCIL_BIT, 0);
}

class RenderingInstance final : public PassInstance {
 public:
  RenderingInstance(const Device& device, const VkRenderingInfo& info)
      : device_(device), info_(info), area_(info.renderArea, info.pNext, info.layerCount) {}

  uint32_t subpassCount() const override { return hasCustomResolve() ? 2 : 1; }

  void name(dump::Entry& entry) const override {
    entry.command = subpass == 0 ? "vkCmdBeginRendering" : "vkCmdBeginCustomResolveEXT";
  }

  Targets targets(uint32_t index, bool withResolves) const override {
    Targets targets;
    forEachAttachment(info_, [&](const VkRenderingAttachmentInfo& given, VkImageAspectFlags aspect, uint32_t slot) {
      const auto add = [&](const dump::Output& output, VkImageView view, VkImageLayout layout) {
        const Target target = Target::of(output, device_.imageViews.find(view).get(), aspect, layout);
        if (hasImplicitSamples() && view == given.imageView && target.surface.samples == 1) {
          if (given.storeOp == VK_ATTACHMENT_STORE_OP_STORE && given.resolveMode != VK_RESOLVE_MODE_NONE)
            area_.addImplicit(targets, target, info_.viewMask);
        } else {
          area_.add(targets, target, info_.viewMask);
        }
      };
      const std::string name = dump::attachmentName(aspect, slot);
      const bool isCustom = given.resolveMode == VK_RESOLVE_MODE_CUSTOM_BIT_EXT;
      if (index == 1 && isCustom) add({.name = name}, given.resolveImageView, given.resolveImageLayout);
      if (index == 1) return;
      if (withResolves && !isCustom && given.resolveMode != VK_RESOLVE_MODE_NONE) {
        add({.name = name + dump::kResolveSuffix}, given.resolveImageView, given.resolveImageLayout);
      }
      add({.name = name, .discarded = given.storeOp == VK_ATTACHMENT_STORE_OP_DONT_CARE && !hasCustomResolve()},
          given.imageView, given.imageLayout);
    });
    return targets;
  }

  const ImageView* depthView() const override {
    const VkRenderingAttachmentInfo* given = subpass == 0 ? info_.pDepthAttachment : nullptr;
    return given ? device_.imageViews.find(given->imageView).get() : nullptr;
  }

  bool canRestart() const override {
    bool loads = false;
    forEachAttachment(info_, [&](const VkRenderingAttachmentInfo& given, VkImageAspectFlags, uint32_t) {
      loads |= dependsOnContents(given.loadOp, given.storeOp);
    });
    return keepsContents_ && !loads;
  }

  bool canResume(bool) const override {
    const auto* densities = chained<VkRenderingFragmentDensityMapAttachmentInfoEXT>(info_);
    return keepsContents_ && !hasCustomResolve() && !hasImplicitSamples() && !(densities && densities->imageView);
  }

  void begin(Stream& stream, bool keepsContents) override {
    keepsContents_ = keepsContents;
    enter(stream, false);
  }

  Step next(const Command& command) const override { return stepOf(command); }
  void leave(Stream& stream) override { device_.vk.CmdEndRendering(stream.commands()); }

  void resume(Stream& stream) override {
    stream.barrier();
    enter(stream, true);
  }

  void restart(Stream& stream) override {
    stream.barrier();
    enter(stream, false);
  }

 private:
  bool hasImplicitSamples() const {
    const auto* implicit = chained<VkMultisampledRenderToSingleSampledInfoEXT>(info_);
    return implicit && implicit->multisampledRenderToSingleSampledEnable;
  }
  bool hasCustomResolve() const { return info_.flags & VK_RENDERING_CUSTOM_RESOLVE_BIT_EXT; }

  void enter(Stream& stream, bool isResumed) const {
    Arena arena;
    VkRenderingInfo& info = *arena.copy(&info_);
    info.flags &= ~(VK_RENDERING_SUSPENDING_BIT | VK_RENDERING_RESUMING_BIT |
                    VK_RENDERING_CONTENTS_SECONDARY_COMMAND_BUFFERS_BIT | VK_RENDERING_CONTENTS_INLINE_BIT_KHR);
    forEachAttachment(info, [&](const VkRenderingAttachmentInfo& copied, VkImageAspectFlags, uint32_t) {
      auto& each = const_cast<VkRenderingAttachmentInfo&>(copied);
      if (keepsContents_) keepContents(each.loadOp, each.storeOp, isResumed);
    });
    device_.vk.CmdBeginRendering(stream.commands(), &info);
  }

  const Device& device_;
  VkRenderingInfo info_;
  RenderArea area_;
  bool keepsContents_ = false;
};

}  // namespace

std::unique_ptr<PassInstance> renderingInstance(const Device& device, const VkRenderingInfo& info) {
  return std::make_unique<RenderingInstance>(device, info);
}

}  // namespace swivel::layer

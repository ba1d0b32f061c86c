#pragma once

#include "icd/object.hpp"

namespace swivel::icd {

struct Subpass {
  // What happens to one attachment here. Without multiview, the masks have one bit for all layers.
  struct Use {
    uint32_t attachment;
    // The views that no earlier subpass uses. The load operation applies to them.
    uint32_t firstViews;
    bool neededLater;
  };

  // Attachment numbers, or VK_ATTACHMENT_UNUSED.
  std::vector<uint32_t> inputs;
  std::vector<uint32_t> colors;
  std::vector<uint32_t> colorResolves;
  uint32_t depthStencil = VK_ATTACHMENT_UNUSED;
  uint32_t depthStencilResolve = VK_ATTACHMENT_UNUSED;
  uint32_t shadingRates = VK_ATTACHMENT_UNUSED;
  VkResolveModeFlagBits depthResolveMode = VK_RESOLVE_MODE_NONE;
  VkResolveModeFlagBits stencilResolveMode = VK_RESOLVE_MODE_NONE;
  VkExtent2D shadingRateTexelSize{};
  uint32_t viewMask = 0;
  // One for each attachment above.
  std::vector<Use> uses;

  uint32_t views() const { return viewMask ? viewMask : 1; }
};

// Dependencies and most layouts are dropped: images have one layout, and subpasses run one after another.
class RenderPass : public Object {
 public:
  struct Attachment {
    VkFormat format;
    bool mayAlias;
    VkAttachmentLoadOp loadOp;
    VkAttachmentStoreOp storeOp;
    VkAttachmentLoadOp stencilLoadOp;
    VkAttachmentStoreOp stencilStoreOp;
    VkImageLayout initialLayout;
    VkImageLayout stencilInitialLayout;
  };

  // VkRenderPassCreateInfo or VkRenderPassCreateInfo2.
  template <typename CreateInfo>
  explicit RenderPass(const CreateInfo& info);

  bool allowsTransform() const { return allowsTransform_; }
  std::span<const Attachment> attachments() const { return attachments_; }
  std::span<const Subpass> subpasses() const { return subpasses_; }
  VkImageAspectFlags aspectsDrawnIn(uint32_t subpass) const;

 private:
  void findUses();

  bool allowsTransform_;
  std::vector<Attachment> attachments_;
  std::vector<Subpass> subpasses_;
};

}  // namespace swivel::icd

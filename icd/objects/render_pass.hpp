#pragma once

#include "icd/object.hpp"
#include "icd/sync/scopes.hpp"

namespace swivel::icd {

// An attachment's stencil aspect may have a layout of its own.
struct Layouts {
  VkImageLayout main = VK_IMAGE_LAYOUT_UNDEFINED;
  VkImageLayout stencil = VK_IMAGE_LAYOUT_UNDEFINED;

  VkImageLayout of(VkImageAspectFlags aspect) const { return aspect == VK_IMAGE_ASPECT_STENCIL_BIT ? stencil : main; }
};

struct Subpass {
  // What happens to one attachment here. Without multiview, the masks have one bit for all layers.
  struct Use {
    uint32_t attachment;
    Layouts layouts;
    // The views that no earlier subpass uses, and that no later one does. The load and store operations apply to them.
    uint32_t firstViews = 0;
    uint32_t lastViews = 0;
    // Whether the raster::Pass that draws the subpass can carry out those operations.
    bool loadsWhileDrawing = false;
    bool storesWhileDrawing = false;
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
  // For each of `inputs`: the raster::TargetMask of the places where the subpass also draws to it.
  std::vector<uint32_t> inputTargets;
  // As in raster::Pass.
  uint32_t implicitSamples = 1;
  bool customResolve = false;
  // One for each attachment above.
  std::vector<Use> uses;

  uint32_t views() const { return viewMask ? viewMask : 1; }
  // Null if the subpass does not use it.
  const Use* find(uint32_t attachment) const;
};

// The sample count of VK_EXT_multisampled_render_to_single_sampled, or 1. `info` may be null.
uint32_t implicitSamplesOf(const VkMultisampledRenderToSingleSampledInfoEXT* info);

class RenderPass : public Object {
 public:
  struct Attachment {
    VkFormat format;
    bool mayAlias;
    VkAttachmentLoadOp loadOp;
    VkAttachmentStoreOp storeOp;
    VkAttachmentLoadOp stencilLoadOp;
    VkAttachmentStoreOp stencilStoreOp;
    Layouts initialLayouts;
    Layouts finalLayouts;
    bool skipsTransferFunction;

    VkAttachmentLoadOp loadOpOf(VkImageAspectFlags aspect) const {
      return aspect == VK_IMAGE_ASPECT_STENCIL_BIT ? stencilLoadOp : loadOp;
    }
    VkAttachmentStoreOp storeOpOf(VkImageAspectFlags aspect) const {
      return aspect == VK_IMAGE_ASPECT_STENCIL_BIT ? stencilStoreOp : storeOp;
    }
  };
  struct Dependency {
    uint32_t srcSubpass;
    uint32_t dstSubpass;
    Scopes scopes;
  };

  // VkRenderPassCreateInfo or VkRenderPassCreateInfo2.
  template <typename CreateInfo>
  explicit RenderPass(const CreateInfo& info);

  bool allowsTransform() const { return allowsTransform_; }
  // An attachment's number, or VK_ATTACHMENT_UNUSED. Every subpass uses it.
  uint32_t densityMap() const { return densityMap_; }
  std::span<const Attachment> attachments() const { return attachments_; }
  std::span<const Subpass> subpasses() const { return subpasses_; }
  std::span<const Dependency> dependencies() const { return dependencies_; }
  VkImageAspectFlags aspectsDrawnIn(uint32_t subpass) const;

 private:
  void findUses();

  bool allowsTransform_;
  uint32_t densityMap_ = VK_ATTACHMENT_UNUSED;
  std::vector<Attachment> attachments_;
  std::vector<Subpass> subpasses_;
  std::vector<Dependency> dependencies_;
};

}  // namespace swivel::icd

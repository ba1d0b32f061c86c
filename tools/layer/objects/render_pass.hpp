// A render pass object, and the compatible ones that let the layer leave an instance of it and enter it again.
#pragma once

#include <functional>

#include "tools/layer/device.hpp"

namespace swivel::layer {

struct Layouts {
  VkImageLayout of(VkImageAspectFlags aspect) const { return aspect == VK_IMAGE_ASPECT_STENCIL_BIT ? stencil : other; }

  VkImageLayout other = VK_IMAGE_LAYOUT_UNDEFINED;
  VkImageLayout stencil = VK_IMAGE_LAYOUT_UNDEFINED;
};

// What is stored must be kept, for the layer to read. An attachment that is neither loaded nor stored stays untouched.
void keepContents(VkAttachmentLoadOp& load, VkAttachmentStoreOp& store, bool isResumed);
// Whether what an instance draws may depend on what the attachment held before.
bool dependsOnContents(VkAttachmentLoadOp load, VkAttachmentStoreOp store);

class RenderPass {
 public:
  struct Attachment {
    bool mayAlias = false;
    VkAttachmentStoreOp storeOp{};
    VkAttachmentStoreOp stencilStoreOp{};
    // Whether an aspect that it has dependsOnContents().
    bool isLoaded = false;
    // Before the instance, in the first subpass that uses it, and after the instance.
    Layouts initial;
    Layouts first;
    Layouts final;
  };

  // Each member holds attachments' numbers, any of which may be VK_ATTACHMENT_UNUSED.
  struct Subpass {
    bool draws(uint32_t attachment) const;
    bool resolvesTo(uint32_t attachment) const;
    bool uses(uint32_t attachment) const;
    uint32_t views() const { return viewMask != 0 ? viewMask : 1; }

    std::vector<uint32_t> inputs;
    std::vector<uint32_t> colors;
    uint32_t depthStencil = VK_ATTACHMENT_UNUSED;
    // The destination of each source. Depth and stencil have one only for the aspects in `resolvedAspects`.
    std::map<uint32_t, uint32_t> resolves;
    VkImageAspectFlags resolvedAspects = VK_IMAGE_ASPECT_COLOR_BIT;
    uint32_t viewMask = 0;
    bool hasImplicitSamples = false;
    // Whether it has state that no attachment holds, and which leaving it would lose.
    bool isIndivisible = false;
  };

  template <typename CreateInfo>
  RenderPass(const Device& device, const CreateInfo& info);
  RenderPass(const RenderPass&) = delete;
  ~RenderPass();

  const std::vector<Attachment>& attachments() const { return attachments_; }
  const std::vector<Subpass>& subpasses() const { return subpasses_; }
  // Why there are no variants. Empty if there are.
  const std::string& obstacle() const { return obstacle_; }

  // Both store every attachment. The one that resumes also loads each, from its `first` layouts. Call it under the
  // device's mutex.
  VkRenderPass variant(bool isResumed);
  // Leaving an instance runs the later subpasses without draws, and resuming it the earlier ones, so each does its
  // resolves once more. These say whether that does no harm, in or after a subpass.
  bool canLeave(uint32_t subpass) const;
  bool canResume(uint32_t subpass, bool isAtItsEnd) const;
  // Whether an instance gives the same if it is run twice.
  bool isRepeatable() const;

 private:
  bool isHarmlessAgain(uint32_t subpass, uint32_t source, uint32_t destination, uint32_t current) const;
  bool isHarmlessEarly(uint32_t subpass, uint32_t source, uint32_t destination) const;

  const Device& device_;
  std::vector<Attachment> attachments_;
  std::vector<Subpass> subpasses_;
  std::string obstacle_;
  std::function<VkRenderPass(bool isResumed)> create_;
  VkRenderPass variants_[2]{};
};

}  // namespace swivel::layer

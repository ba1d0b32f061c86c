#pragma once

#include <memory>
#include <optional>

#include "tools/lib/client/commands.hpp"
#include "tools/lib/client/image.hpp"

namespace swivel::client {

struct Attachment {
  const Image* image = nullptr;
  VkClearValue clear = {};
  // For every aspect.
  VkAttachmentLoadOp load = VK_ATTACHMENT_LOAD_OP_CLEAR;
  VkAttachmentStoreOp store = VK_ATTACHMENT_STORE_OP_STORE;
  // Null means the image's own view.
  VkImageView view = VK_NULL_HANDLE;
  VkAttachmentDescriptionFlags flags = 0;
};

// Attachments are named by their indices.
struct Subpass {
  std::vector<uint32_t> colors;
  std::vector<uint32_t> resolves;
  std::vector<uint32_t> inputs;
  uint32_t depthStencil = VK_ATTACHMENT_UNUSED;
  uint32_t depthStencilResolve = VK_ATTACHMENT_UNUSED;
  VkResolveModeFlagBits depthResolveMode = VK_RESOLVE_MODE_SAMPLE_ZERO_BIT;
  VkResolveModeFlagBits stencilResolveMode = VK_RESOLVE_MODE_SAMPLE_ZERO_BIT;
  uint32_t shadingRate = VK_ATTACHMENT_UNUSED;
  VkExtent2D shadingRateTexel = {};
  uint32_t viewMask = 0;
  VkSubpassDescriptionFlags flags = 0;
  // Single-sampled attachments are drawn with this many samples, and then resolved.
  VkSampleCountFlagBits implicitSamples = VK_SAMPLE_COUNT_1_BIT;
};

struct RenderPassInfo {
  // The first gives the framebuffer its extent and layers. In a transformed pass their images are native.
  std::vector<Attachment> attachments;
  // Each waits for the one before. Empty means one subpass that draws to the attachments with as many samples as the
  // first, and resolves into the others.
  std::vector<Subpass> subpasses;
  // The render pass transform. At 0 the pass uses no extension, unless `transformable` asks for the creation flag.
  int degrees = 0;
  bool transformable = false;
  // Upright. Empty means the whole framebuffer.
  std::optional<VkRect2D> area;
  // At 0 degrees, sets the flag and chains the structures all the same.
  bool chainsIdentity = false;
  // Creates it by Vulkan 1.0's command if that can describe it, as on a device that has no other.
  bool original = false;
  // By view, and native.
  std::vector<VkRect2D> viewAreas;
  // The index of an attachment.
  uint32_t densityMap = VK_ATTACHMENT_UNUSED;
};

bool hasRenderPass2(const Device& device);

// A render pass together with its framebuffer.
class RenderPass {
 public:
  RenderPass(const Device& device, RenderPassInfo info);

  operator VkRenderPass() const { return handle_; }
  VkFramebuffer framebuffer() const { return framebuffer_; }
  const RenderPassInfo& info() const { return info_; }
  VkExtent2D uprightExtent() const;
  VkSampleCountFlagBits samples(uint32_t subpass) const;

  // These point into this object. End the pass with vkCmdEndRenderPass.
  VkRenderPassBeginInfo beginInfo() const;
  VkCommandBufferInheritanceInfo inheritance(uint32_t subpass = 0) const;
  void begin(VkCommandBuffer commands, VkSubpassContents contents = VK_SUBPASS_CONTENTS_INLINE) const;

 private:
  RenderPassInfo info_;
  std::vector<VkClearValue> clearValues_;
  // Null without such areas. The chain points to it, so it must not move.
  std::unique_ptr<VkMultiviewPerViewRenderAreasRenderPassBeginInfoQCOM> viewAreas_;
  VkRenderPassTransformBeginInfoQCOM beginTransform_;
  VkCommandBufferInheritanceRenderPassTransformInfoQCOM inheritedTransform_;
  Owned<VkRenderPass> handle_;
  Owned<VkFramebuffer> framebuffer_;
};

}  // namespace swivel::client

#include "icd/objects/render_pass.hpp"

#include <algorithm>

#include "icd/chain.hpp"
#include "icd/commands/pass_transform.hpp"
#include "icd/failure.hpp"
#include "icd/objects/device.hpp"
#include "image/format.hpp"
#include "raster/state.hpp"

namespace swivel::icd {
namespace {

template <typename Reference>
uint32_t attachmentOf(const Reference* reference) {
  return reference ? reference->attachment : VK_ATTACHMENT_UNUSED;
}

template <typename Reference>
std::vector<uint32_t> attachmentsOf(const Reference* references, uint32_t count) {
  std::vector<uint32_t> numbers;
  for (uint32_t index = 0; index < count; ++index)
    numbers.push_back(attachmentOf(references ? &references[index] : nullptr));
  return numbers;
}

// What the original and the second form of a subpass keep in different places.
void readExtras(Subpass& subpass, const VkRenderPassCreateInfo& info, uint32_t index) {
  const auto* multiview = findChained<VkRenderPassMultiviewCreateInfo>(info);
  if (multiview && index < multiview->subpassCount) subpass.viewMask = multiview->pViewMasks[index];
}

void readExtras(Subpass& subpass, const VkRenderPassCreateInfo2& info, uint32_t index) {
  const VkSubpassDescription2& description = info.pSubpasses[index];
  subpass.viewMask = description.viewMask;
  if (const auto* resolve = findChained<VkSubpassDescriptionDepthStencilResolve>(description)) {
    subpass.depthStencilResolve = attachmentOf(resolve->pDepthStencilResolveAttachment);
    subpass.depthResolveMode = resolve->depthResolveMode;
    subpass.stencilResolveMode = resolve->stencilResolveMode;
  }
  if (const auto* rates = findChained<VkFragmentShadingRateAttachmentInfoKHR>(description)) {
    subpass.shadingRates = attachmentOf(rates->pFragmentShadingRateAttachment);
    subpass.shadingRateTexelSize = rates->shadingRateAttachmentTexelSize;
  }
}

VkImageLayout stencilInitialLayoutOf(const VkAttachmentDescription& attachment) { return attachment.initialLayout; }

VkImageLayout stencilInitialLayoutOf(const VkAttachmentDescription2& attachment) {
  const auto* stencil = findChained<VkAttachmentDescriptionStencilLayout>(attachment);
  return stencil ? stencil->stencilInitialLayout : attachment.initialLayout;
}

std::vector<uint32_t> attachmentsUsedBy(const Subpass& subpass) {
  std::vector<uint32_t> used{subpass.depthStencil, subpass.depthStencilResolve, subpass.shadingRates};
  for (const auto* list : {&subpass.inputs, &subpass.colors, &subpass.colorResolves}) {
    used.insert(used.end(), list->begin(), list->end());
  }
  std::erase(used, VK_ATTACHMENT_UNUSED);
  std::sort(used.begin(), used.end());
  used.erase(std::unique(used.begin(), used.end()), used.end());
  return used;
}

template <typename CreateInfo>
VkResult createRenderPass(Device& device, const CreateInfo& info, const VkAllocationCallbacks* allocator,
                          VkRenderPass& pass, const char* command) {
  if (info.flags & VK_RENDER_PASS_CREATE_TRANSFORM_BIT_QCOM) {
    UsageReporter(device, command)
        .expectExtension(VK_QCOM_RENDER_PASS_TRANSFORM_EXTENSION_NAME, "VK_RENDER_PASS_CREATE_TRANSFORM_BIT_QCOM");
  }
  return create(device, allocator, pass, info);
}

}  // namespace

template <typename CreateInfo>
RenderPass::RenderPass(const CreateInfo& info)
    : allowsTransform_(info.flags & VK_RENDER_PASS_CREATE_TRANSFORM_BIT_QCOM) {
  for (const auto& each : std::span(info.pAttachments, info.attachmentCount)) {
    attachments_.push_back({each.format, (each.flags & VK_ATTACHMENT_DESCRIPTION_MAY_ALIAS_BIT) != 0, each.loadOp,
                            each.storeOp, each.stencilLoadOp, each.stencilStoreOp, each.initialLayout,
                            stencilInitialLayoutOf(each)});
  }
  for (uint32_t index = 0; index < info.subpassCount; ++index) {
    const auto& description = info.pSubpasses[index];
    checkLimit("VUID-VkSubpassDescription-colorAttachmentCount-00845", "colour attachments",
               description.colorAttachmentCount, raster::kMaxColorAttachments);
    Subpass subpass{.inputs = attachmentsOf(description.pInputAttachments, description.inputAttachmentCount),
                    .colors = attachmentsOf(description.pColorAttachments, description.colorAttachmentCount),
                    .colorResolves = attachmentsOf(description.pResolveAttachments, description.colorAttachmentCount),
                    .depthStencil = attachmentOf(description.pDepthStencilAttachment)};
    readExtras(subpass, info, index);
    if (allowsTransform_) checkTransformable(subpass, index);
    subpasses_.push_back(std::move(subpass));
  }
  findUses();
}

void RenderPass::findUses() {
  std::vector<uint32_t> viewsUsed(attachments_.size());
  for (Subpass& subpass : subpasses_) {
    for (uint32_t attachment : attachmentsUsedBy(subpass)) {
      checkLimit("VUID-VkRenderPassCreateInfo-attachment-00834", "attachments", attachment + 1ULL,
                 uint32_t(attachments_.size()));
      subpass.uses.push_back({attachment, subpass.views() & ~viewsUsed[attachment], false});
      viewsUsed[attachment] |= subpass.views();
    }
  }
  viewsUsed.assign(attachments_.size(), 0);
  for (auto subpass = subpasses_.rbegin(); subpass != subpasses_.rend(); ++subpass) {
    for (Subpass::Use& use : subpass->uses) {
      use.neededLater = (viewsUsed[use.attachment] & subpass->views()) || attachments_[use.attachment].mayAlias;
      viewsUsed[use.attachment] |= subpass->views();
    }
  }
}

VkImageAspectFlags RenderPass::aspectsDrawnIn(uint32_t index) const {
  checkLimit("VUID-VkGraphicsPipelineCreateInfo-renderPass-06046", "subpasses", index + 1ULL,
             uint32_t(subpasses_.size()));
  const auto aspectsOf = [&](uint32_t attachment) {
    return attachment == VK_ATTACHMENT_UNUSED ? 0 : image::formatInfo(attachments_[attachment].format).aspects;
  };
  VkImageAspectFlags aspects = aspectsOf(subpasses_[index].depthStencil);
  for (uint32_t color : subpasses_[index].colors) aspects |= aspectsOf(color);
  return aspects;
}

VkResult CreateRenderPass(Device& device, const VkRenderPassCreateInfo& info, const VkAllocationCallbacks* allocator,
                          VkRenderPass& pass) {
  return createRenderPass(device, info, allocator, pass, "vkCreateRenderPass");
}

VkResult CreateRenderPass2(Device& device, const VkRenderPassCreateInfo2& info, const VkAllocationCallbacks* allocator,
                           VkRenderPass& pass) {
  return createRenderPass(device, info, allocator, pass, "vkCreateRenderPass2");
}

void DestroyRenderPass(Device&, RenderPass* pass, const VkAllocationCallbacks*) { destroy(pass); }

void GetRenderAreaGranularity(Device&, RenderPass&, VkExtent2D& granularity) { granularity = {1, 1}; }

}  // namespace swivel::icd

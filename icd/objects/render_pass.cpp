#include "icd/objects/render_pass.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "icd/chain.hpp"
#include "icd/commands/pass_transform.hpp"
#include "icd/failure.hpp"
#include "icd/objects/device.hpp"
#include "image/format.hpp"
#include "raster/routines/keys.hpp"
#include "raster/state.hpp"

namespace swivel::icd {
namespace {

// Lists the use in `subpass`, and gives the attachment's number.
template <typename Reference>
uint32_t addUse(Subpass& subpass, const Reference* reference) {
  if (!reference || reference->attachment == VK_ATTACHMENT_UNUSED) return VK_ATTACHMENT_UNUSED;
  if (!subpass.find(reference->attachment)) {
    const auto* stencil = findIfChained<VkAttachmentReferenceStencilLayout>(*reference);
    subpass.uses.push_back(
        {reference->attachment, {reference->layout, stencil ? stencil->stencilLayout : reference->layout}});
  }
  return reference->attachment;
}

template <typename Reference>
std::vector<uint32_t> addUses(Subpass& subpass, const Reference* references, uint32_t count) {
  std::vector<uint32_t> numbers;
  for (uint32_t index = 0; index < count; ++index)
    numbers.push_back(addUse(subpass, references ? &references[index] : nullptr));
  return numbers;
}

bool isDrawn(const Subpass& subpass, uint32_t attachment) {
  return attachment == subpass.depthStencil || std::ranges::count(subpass.colors, attachment) > 0;
}

raster::TargetMask targetsOf(const Subpass& subpass, uint32_t attachment) {
  if (attachment == VK_ATTACHMENT_UNUSED) return 0;
  if (attachment == subpass.depthStencil) return 1U << raster::kDepthTarget | 1U << raster::kStencilTarget;
  const auto found = std::ranges::find(subpass.colors, attachment);
  return found == subpass.colors.end() ? 0 : 1U << (found - subpass.colors.begin());
}

// Reads what VkRenderPassCreateInfo and VkRenderPassCreateInfo2 store in different places.
void readExtras(Subpass& subpass, const VkRenderPassCreateInfo& info, uint32_t index) {
  const auto* multiview = findChained<VkRenderPassMultiviewCreateInfo>(info);
  if (multiview && index < multiview->subpassCount) subpass.viewMask = multiview->pViewMasks[index];
}

void readExtras(Subpass& subpass, const VkRenderPassCreateInfo2& info, uint32_t index) {
  const VkSubpassDescription2& description = info.pSubpasses[index];
  subpass.viewMask = description.viewMask;
  subpass.implicitSamples = implicitSamplesOf(findChained<VkMultisampledRenderToSingleSampledInfoEXT>(description));
  if (const auto* resolve = findChained<VkSubpassDescriptionDepthStencilResolve>(description)) {
    subpass.depthStencilResolve = addUse(subpass, resolve->pDepthStencilResolveAttachment);
    subpass.depthResolveMode = resolve->depthResolveMode;
    subpass.stencilResolveMode = resolve->stencilResolveMode;
  }
  if (const auto* rates = findChained<VkFragmentShadingRateAttachmentInfoKHR>(description)) {
    subpass.shadingRates = addUse(subpass, rates->pFragmentShadingRateAttachment);
    subpass.shadingRateTexelSize = rates->shadingRateAttachmentTexelSize;
  }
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

void findInputTargets(Subpass& subpass) {
  uint32_t count = 0;
  for (const uint32_t input : subpass.inputs) {
    count += std::popcount(subpass.inputTargets.emplace_back(targetsOf(subpass, input)));
  }
  checkLimit("Swivel-tile-inputs", "input attachments that their own subpass draws to", count, raster::kMaxTileInputs);
}

}  // namespace

uint32_t implicitSamplesOf(const VkMultisampledRenderToSingleSampledInfoEXT* info) {
  if (!info || !info->multisampledRenderToSingleSampledEnable) return 1;
  const auto samples = uint32_t(info->rasterizationSamples);
  if (std::has_single_bit(samples) && samples <= raster::kMaxSamples) return samples;
  throw InvalidUsage("VUID-VkMultisampledRenderToSingleSampledInfoEXT-rasterizationSamples-parameter",
                     fmt::format("rasterizationSamples is {}; use 2, 4 or 8", samples));
}

const Subpass::Use* Subpass::find(uint32_t attachment) const {
  const auto found = std::ranges::find(uses, attachment, &Use::attachment);
  return found == uses.end() ? nullptr : &*found;
}

template <typename CreateInfo>
RenderPass::RenderPass(const CreateInfo& info)
    : allowsTransform_(info.flags & VK_RENDER_PASS_CREATE_TRANSFORM_BIT_QCOM) {
  for (const auto& each : std::span(info.pAttachments, info.attachmentCount)) {
    const auto* stencil = findIfChained<VkAttachmentDescriptionStencilLayout>(each);
    attachments_.push_back({each.format,
                            (each.flags & VK_ATTACHMENT_DESCRIPTION_MAY_ALIAS_BIT) != 0,
                            each.loadOp,
                            each.storeOp,
                            each.stencilLoadOp,
                            each.stencilStoreOp,
                            {each.initialLayout, stencil ? stencil->stencilInitialLayout : each.initialLayout},
                            {each.finalLayout, stencil ? stencil->stencilFinalLayout : each.finalLayout},
                            (each.flags & VK_ATTACHMENT_DESCRIPTION_RESOLVE_SKIP_TRANSFER_FUNCTION_BIT_KHR) != 0});
  }
  const auto* densities = findChained<VkRenderPassFragmentDensityMapCreateInfoEXT>(info);
  for (const auto& each : std::span(info.pDependencies, info.dependencyCount)) {
    const auto* barrier = findIfChained<VkMemoryBarrier2>(each);
    dependencies_.push_back({each.srcSubpass, each.dstSubpass, barrier ? scopesOf(*barrier) : scopesOf(each)});
  }
  for (uint32_t index = 0; index < info.subpassCount; ++index) {
    const auto& description = info.pSubpasses[index];
    checkLimit("VUID-VkSubpassDescription-colorAttachmentCount-00845", "colour attachments",
               description.colorAttachmentCount, raster::kMaxColorAttachments);
    Subpass subpass;
    subpass.depthStencil = addUse(subpass, description.pDepthStencilAttachment);
    subpass.colors = addUses(subpass, description.pColorAttachments, description.colorAttachmentCount);
    subpass.colorResolves = addUses(subpass, description.pResolveAttachments, description.colorAttachmentCount);
    subpass.inputs = addUses(subpass, description.pInputAttachments, description.inputAttachmentCount);
    findInputTargets(subpass);
    subpass.customResolve = description.flags & VK_SUBPASS_DESCRIPTION_CUSTOM_RESOLVE_BIT_EXT;
    if (densities) densityMap_ = addUse(subpass, &densities->fragmentDensityMapAttachment);
    readExtras(subpass, info, index);
    if (allowsTransform_) checkTransformable(subpass, index);
    subpasses_.push_back(std::move(subpass));
  }
  findUses();
}

void RenderPass::findUses() {
  std::vector<uint32_t> viewsUsed(attachments_.size());
  for (Subpass& subpass : subpasses_) {
    std::ranges::sort(subpass.uses, {}, &Subpass::Use::attachment);
    for (Subpass::Use& use : subpass.uses) {
      checkLimit("VUID-VkRenderPassCreateInfo-attachment-00834", "attachments", use.attachment + 1ULL,
                 uint32_t(attachments_.size()));
      use.firstViews = subpass.views() & ~viewsUsed[use.attachment];
      // A pass loads only what it draws to, and in all of its views.
      use.loadsWhileDrawing = isDrawn(subpass, use.attachment) && use.firstViews == subpass.views();
      viewsUsed[use.attachment] |= subpass.views();
    }
  }
  viewsUsed.assign(attachments_.size(), 0);
  for (auto subpass = subpasses_.rbegin(); subpass != subpasses_.rend(); ++subpass) {
    for (Subpass::Use& use : subpass->uses) {
      use.lastViews = subpass->views() & ~viewsUsed[use.attachment];
      use.storesWhileDrawing = isDrawn(*subpass, use.attachment) && use.lastViews == subpass->views() &&
                               !attachments_[use.attachment].mayAlias;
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

void GetRenderingAreaGranularity(Device&, const VkRenderingAreaInfo&, VkExtent2D& granularity) { granularity = {1, 1}; }

}  // namespace swivel::icd

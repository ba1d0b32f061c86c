#include "tools/lib/client/render_pass.hpp"

#include <algorithm>
#include <list>

#include "tools/lib/client/original_render_pass.hpp"

namespace swivel::client {
namespace {

Subpass impliedSubpass(const std::vector<Attachment>& attachments) {
  Subpass subpass;
  for (uint32_t index = 0; index < attachments.size(); ++index) {
    const ImageInfo& image = attachments[index].image->info();
    const bool drawn = image.samples == attachments.front().image->info().samples;
    if (aspectsOf(image.format) == VK_IMAGE_ASPECT_COLOR_BIT) {
      (drawn ? subpass.colors : subpass.resolves).push_back(index);
    } else {
      (drawn ? subpass.depthStencil : subpass.depthStencilResolve) = index;
    }
  }
  return subpass;
}

VkAttachmentDescription2 describe(const Attachment& attachment) {
  return {.sType = VK_STRUCTURE_TYPE_ATTACHMENT_DESCRIPTION_2,
          .flags = attachment.flags,
          .format = attachment.image->info().format,
          .samples = attachment.image->info().samples,
          .loadOp = attachment.load,
          .storeOp = attachment.store,
          .stencilLoadOp = attachment.load,
          .stencilStoreOp = attachment.store,
          .initialLayout = VK_IMAGE_LAYOUT_GENERAL,
          .finalLayout = VK_IMAGE_LAYOUT_GENERAL};
}

VkSubpassDependency2 dependency(uint32_t earlier, uint32_t later) {
  return {.sType = VK_STRUCTURE_TYPE_SUBPASS_DEPENDENCY_2,
          .srcSubpass = earlier,
          .dstSubpass = later,
          .srcStageMask = VK_PIPELINE_STAGE_ALL_GRAPHICS_BIT,
          .dstStageMask = VK_PIPELINE_STAGE_ALL_GRAPHICS_BIT,
          .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
          .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT};
}

// Describes subpasses, and keeps alive what the descriptions point to.
class SubpassDescriber {
 public:
  explicit SubpassDescriber(const std::vector<Attachment>& attachments) : attachments_(attachments) {}

  VkSubpassDescription2 describe(const Subpass& subpass) {
    const void* chain = nullptr;
    const bool hasImplicitSamples = subpass.implicitSamples > 1;
    if (hasImplicitSamples) {
      implicit_.push_back(
          {VK_STRUCTURE_TYPE_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_INFO_EXT, chain, VK_TRUE, subpass.implicitSamples});
      chain = &implicit_.back();
    }
    if (subpass.depthStencilResolve != VK_ATTACHMENT_UNUSED ||
        (hasImplicitSamples && subpass.depthStencil != VK_ATTACHMENT_UNUSED)) {
      resolves_.push_back({VK_STRUCTURE_TYPE_SUBPASS_DESCRIPTION_DEPTH_STENCIL_RESOLVE, chain, subpass.depthResolveMode,
                           subpass.stencilResolveMode, refer({subpass.depthStencilResolve})});
      chain = &resolves_.back();
    }
    if (subpass.shadingRate != VK_ATTACHMENT_UNUSED) {
      rates_.push_back({VK_STRUCTURE_TYPE_FRAGMENT_SHADING_RATE_ATTACHMENT_INFO_KHR, chain,
                        refer({subpass.shadingRate}), subpass.shadingRateTexel});
      chain = &rates_.back();
    }
    return {.sType = VK_STRUCTURE_TYPE_SUBPASS_DESCRIPTION_2,
            .pNext = chain,
            .flags = subpass.flags,
            .viewMask = subpass.viewMask,
            .inputAttachmentCount = countOf(subpass.inputs),
            .pInputAttachments = refer(subpass.inputs),
            .colorAttachmentCount = countOf(subpass.colors),
            .pColorAttachments = refer(subpass.colors),
            .pResolveAttachments = refer(subpass.resolves),
            .pDepthStencilAttachment = refer({subpass.depthStencil})};
  }

 private:
  const VkAttachmentReference2* refer(const std::vector<uint32_t>& indices) {
    if (indices.empty()) return nullptr;
    std::vector<VkAttachmentReference2>& references = references_.emplace_back();
    for (const uint32_t index : indices) {
      references.push_back({VK_STRUCTURE_TYPE_ATTACHMENT_REFERENCE_2, nullptr, index, VK_IMAGE_LAYOUT_GENERAL,
                            index == VK_ATTACHMENT_UNUSED ? 0 : aspectsOf(attachments_[index].image->info().format)});
    }
    return references.data();
  }

  const std::vector<Attachment>& attachments_;
  std::list<std::vector<VkAttachmentReference2>> references_;
  std::list<VkSubpassDescriptionDepthStencilResolve> resolves_;
  std::list<VkFragmentShadingRateAttachmentInfoKHR> rates_;
  std::list<VkMultisampledRenderToSingleSampledInfoEXT> implicit_;
};

bool chainsTransform(const RenderPassInfo& info) { return info.degrees != 0 || info.chainsIdentity; }

Owned<VkRenderPass> createRenderPass(const Device& device, const RenderPassInfo& info) {
  std::vector<VkAttachmentDescription2> attachments;
  for (const Attachment& attachment : info.attachments) attachments.push_back(describe(attachment));
  SubpassDescriber describer(info.attachments);
  std::vector<VkSubpassDescription2> subpasses;
  std::vector<VkSubpassDependency2> dependencies;
  for (const Subpass& subpass : info.subpasses) {
    if (!subpasses.empty()) dependencies.push_back(dependency(countOf(subpasses) - 1, countOf(subpasses)));
    subpasses.push_back(describer.describe(subpass));
  }
  const VkRenderPassFragmentDensityMapCreateInfoEXT densities{
      VK_STRUCTURE_TYPE_RENDER_PASS_FRAGMENT_DENSITY_MAP_CREATE_INFO_EXT,
      nullptr,
      {info.densityMap, VK_IMAGE_LAYOUT_GENERAL}};
  const VkRenderPassCreateInfo2 whole{
      .sType = VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO_2,
      .pNext = info.densityMap != VK_ATTACHMENT_UNUSED ? &densities : nullptr,
      .flags = chainsTransform(info) || info.transformable ? VK_RENDER_PASS_CREATE_TRANSFORM_BIT_QCOM : 0U,
      .attachmentCount = countOf(attachments),
      .pAttachments = attachments.data(),
      .subpassCount = countOf(subpasses),
      .pSubpasses = subpasses.data(),
      .dependencyCount = countOf(dependencies),
      .pDependencies = dependencies.data()};
  const bool extended = whole.pNext || std::ranges::any_of(subpasses, &VkSubpassDescription2::pNext);
  if (!hasRenderPass2(device) || (info.original && !extended)) return createOriginalRenderPass(device, whole);
  return create(device, SWIVEL_COMMAND(device, vkCreateRenderPass2), vkDestroyRenderPass, whole);
}

Owned<VkFramebuffer> createFramebuffer(const Device& device, const RenderPassInfo& info, VkRenderPass pass) {
  std::vector<VkImageView> views;
  for (const Attachment& attachment : info.attachments) {
    views.push_back(attachment.view ? attachment.view : attachment.image->view());
  }
  const ImageInfo& first = info.attachments.front().image->info();
  const bool layered = info.subpasses.front().viewMask == 0 && !info.attachments.front().view;
  return create(device, vkCreateFramebuffer, vkDestroyFramebuffer,
                {.sType = VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO,
                 .renderPass = pass,
                 .attachmentCount = countOf(views),
                 .pAttachments = views.data(),
                 .width = first.extent.width,
                 .height = first.extent.height,
                 .layers = layered ? first.layers : 1});
}

}  // namespace

bool hasRenderPass2(const Device& device) {
  return device.hasVersion(VK_API_VERSION_1_2) || device.hasExtension(VK_KHR_CREATE_RENDERPASS_2_EXTENSION_NAME);
}

RenderPass::RenderPass(const Device& device, RenderPassInfo info) : info_(std::move(info)) {
  if (info_.subpasses.empty()) info_.subpasses = {impliedSubpass(info_.attachments)};
  for (const Attachment& attachment : info_.attachments) clearValues_.push_back(attachment.clear);
  if (!info_.viewAreas.empty()) {
    viewAreas_ = std::make_unique<VkMultiviewPerViewRenderAreasRenderPassBeginInfoQCOM>();
    *viewAreas_ = {VK_STRUCTURE_TYPE_MULTIVIEW_PER_VIEW_RENDER_AREAS_RENDER_PASS_BEGIN_INFO_QCOM, nullptr,
                   countOf(info_.viewAreas), info_.viewAreas.data()};
  }
  beginTransform_ = {VK_STRUCTURE_TYPE_RENDER_PASS_TRANSFORM_BEGIN_INFO_QCOM, viewAreas_.get(),
                     transformOf(info_.degrees)};
  inheritedTransform_ = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_RENDER_PASS_TRANSFORM_INFO_QCOM, nullptr,
                         transformOf(info_.degrees), info_.area.value_or(VkRect2D{{}, uprightExtent()})};
  handle_ = createRenderPass(device, info_);
  framebuffer_ = createFramebuffer(device, info_, handle_);
}

VkExtent2D RenderPass::uprightExtent() const {
  return rotated(info_.attachments.front().image->extent(), info_.degrees);
}

VkSampleCountFlagBits RenderPass::samples(uint32_t subpass) const {
  if (info_.subpasses[subpass].implicitSamples > 1) return info_.subpasses[subpass].implicitSamples;
  for (const uint32_t index : info_.subpasses[subpass].colors) {
    if (index != VK_ATTACHMENT_UNUSED) return info_.attachments[index].image->info().samples;
  }
  const uint32_t depthStencil = info_.subpasses[subpass].depthStencil;
  return depthStencil == VK_ATTACHMENT_UNUSED ? VK_SAMPLE_COUNT_1_BIT
                                              : info_.attachments[depthStencil].image->info().samples;
}

VkRenderPassBeginInfo RenderPass::beginInfo() const {
  return {.sType = VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO,
          .pNext = chainsTransform(info_) ? &beginTransform_ : beginTransform_.pNext,
          .renderPass = handle_,
          .framebuffer = framebuffer_,
          .renderArea = inheritedTransform_.renderArea,
          .clearValueCount = countOf(clearValues_),
          .pClearValues = clearValues_.data()};
}

VkCommandBufferInheritanceInfo RenderPass::inheritance(uint32_t subpass) const {
  return {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO,
          .pNext = chainsTransform(info_) ? &inheritedTransform_ : nullptr,
          .renderPass = handle_,
          .subpass = subpass};
}

void RenderPass::begin(VkCommandBuffer commands, VkSubpassContents contents) const {
  const VkRenderPassBeginInfo info = beginInfo();
  vkCmdBeginRenderPass(commands, &info, contents);
}

}  // namespace swivel::client

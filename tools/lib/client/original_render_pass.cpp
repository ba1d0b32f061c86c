#include "tools/lib/client/original_render_pass.hpp"

#include <list>
#include <span>
#include <vector>

namespace swivel::client {

Owned<VkRenderPass> createOriginalRenderPass(VkDevice device, const VkRenderPassCreateInfo2& info) {
  std::vector<VkAttachmentDescription> attachments;
  for (const VkAttachmentDescription2& from : std::span(info.pAttachments, info.attachmentCount)) {
    attachments.push_back({from.flags, from.format, from.samples, from.loadOp, from.storeOp, from.stencilLoadOp,
                           from.stencilStoreOp, from.initialLayout, from.finalLayout});
  }

  std::list<std::vector<VkAttachmentReference>> references;
  const auto refer = [&](const VkAttachmentReference2* first, uint32_t count) -> const VkAttachmentReference* {
    if (!first) return nullptr;
    std::vector<VkAttachmentReference>& list = references.emplace_back();
    for (const VkAttachmentReference2& from : std::span(first, count)) list.push_back({from.attachment, from.layout});
    return list.data();
  };
  std::vector<VkSubpassDescription> subpasses;
  std::vector<uint32_t> viewMasks;
  for (const VkSubpassDescription2& from : std::span(info.pSubpasses, info.subpassCount)) {
    subpasses.push_back({.flags = from.flags,
                         .inputAttachmentCount = from.inputAttachmentCount,
                         .pInputAttachments = refer(from.pInputAttachments, from.inputAttachmentCount),
                         .colorAttachmentCount = from.colorAttachmentCount,
                         .pColorAttachments = refer(from.pColorAttachments, from.colorAttachmentCount),
                         .pResolveAttachments = refer(from.pResolveAttachments, from.colorAttachmentCount),
                         .pDepthStencilAttachment = refer(from.pDepthStencilAttachment, 1)});
    viewMasks.push_back(from.viewMask);
  }

  std::vector<VkSubpassDependency> dependencies;
  for (const VkSubpassDependency2& from : std::span(info.pDependencies, info.dependencyCount)) {
    dependencies.push_back({from.srcSubpass, from.dstSubpass, from.srcStageMask, from.dstStageMask, from.srcAccessMask,
                            from.dstAccessMask, from.dependencyFlags});
  }
  const VkRenderPassMultiviewCreateInfo views{VK_STRUCTURE_TYPE_RENDER_PASS_MULTIVIEW_CREATE_INFO, nullptr,
                                              countOf(viewMasks), viewMasks.data()};
  return create(device, vkCreateRenderPass, vkDestroyRenderPass,
                {VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO, viewMasks.front() != 0 ? &views : nullptr, info.flags,
                 countOf(attachments), attachments.data(), countOf(subpasses), subpasses.data(), countOf(dependencies),
                 dependencies.data()});
}

}  // namespace swivel::client

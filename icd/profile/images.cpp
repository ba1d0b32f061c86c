// Images, and the passes and blits that use them, under a profile.
#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "icd/objects/device.hpp"
#include "icd/objects/image.hpp"
#include "icd/objects/instance.hpp"
#include "icd/profile/demands.hpp"
// After the rest, since it brings in Xlib's macros.
#include "generated/entry_points.hpp"

namespace swivel::icd::profile {
namespace {

std::pair<const char*, uint32_t> sizeLimitOf(VkImageType type, VkImageCreateFlags flags) {
  if (type == VK_IMAGE_TYPE_1D) return {SWIVEL_LIMIT(maxImageDimension1D)};
  if (type == VK_IMAGE_TYPE_3D) return {SWIVEL_LIMIT(maxImageDimension3D)};
  if (flags & VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT) return {SWIVEL_LIMIT(maxImageDimensionCube)};
  return {SWIVEL_LIMIT(maxImageDimension2D)};
}

// The specification's "Supported Sample Counts".
VkSampleCountFlags sampleCountsOf(const image::FormatInfo& format, VkImageUsageFlags usage) {
  const VkPhysicalDeviceLimits& limits = active->limits;
  const bool isSampled = usage & VK_IMAGE_USAGE_SAMPLED_BIT;
  VkSampleCountFlags counts = usage & VK_IMAGE_USAGE_STORAGE_BIT ? limits.storageImageSampleCounts : ~0U;
  const auto allow = [&](VkSampleCountFlags drawn, VkSampleCountFlags sampled) {
    counts &= isSampled ? drawn & sampled : drawn;
  };
  if (format.hasDepth()) allow(limits.framebufferDepthSampleCounts, limits.sampledImageDepthSampleCounts);
  if (format.hasStencil()) allow(limits.framebufferStencilSampleCounts, limits.sampledImageStencilSampleCounts);
  if (format.aspects & VK_IMAGE_ASPECT_COLOR_BIT) {
    allow(limits.framebufferColorSampleCounts,
          format.isInteger() ? limits.sampledImageIntegerSampleCounts : limits.sampledImageColorSampleCounts);
  }
  return counts | VK_SAMPLE_COUNT_1_BIT;
}

std::string describeUse(VkImageUsageFlags usage, VkImageTiling tiling) {
  constexpr std::pair<VkImageUsageFlags, const char*> kUses[] = {
      {VK_IMAGE_USAGE_SAMPLED_BIT, "as a sampled image"},
      {VK_IMAGE_USAGE_STORAGE_BIT, "as a storage image"},
      {VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, "as a colour attachment"},
      {VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT, "as a depth or stencil attachment"},
      {VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT, "for transfers"}};
  const auto* use = std::ranges::find_if(kUses, [&](const auto& each) { return each.first & usage; });
  return (use == std::end(kUses) ? fmt::format("with the usage {:#x}", usage) : use->second) +
         (tiling == VK_IMAGE_TILING_LINEAR ? " with linear tiling" : "");
}

// Empty if there can be no such image.
std::optional<VkImageFormatProperties> supportFor(Device& device, const VkImageCreateInfo& info,
                                                  VkImageUsageFlags usage) {
  VkImageFormatProperties properties{};
  const VkResult result = icd::GetPhysicalDeviceImageFormatProperties(
      device.instance().physicalDevice(), info.format, info.imageType, info.tiling, usage, info.flags, properties);
  return result == VK_SUCCESS ? std::optional(properties) : std::nullopt;
}

void checkImage(Device& device, const VkImageCreateInfo& info) {
  const Demands demands("vkCreateImage");
  const auto [limit, size] = sizeLimitOf(info.imageType, info.flags);
  demands.atMost(std::max({info.extent.width, info.extent.height, info.extent.depth}), limit, size);
  demands.atMost(info.arrayLayers, SWIVEL_LIMIT(maxImageArrayLayers));
  if (const std::optional<VkImageFormatProperties> support = supportFor(device, info, info.usage)) {
    return demands.format(info.format, support->sampleCounts, info.samples,
                          fmt::format("with {} samples", int(info.samples)));
  }
  VkImageUsageFlags refused = 0;
  for (VkImageUsageFlags usage = 1; usage != 0; usage <<= 1) {
    if ((info.usage & usage) && !supportFor(device, info, usage)) refused |= usage;
  }
  demands.format(info.format, 0, 0, describeUse(refused, info.tiling));
}

void checkSubpasses(const char* command, const auto& info) {
  for (const auto& subpass : std::span(info.pSubpasses, info.subpassCount)) {
    Demands(command).atMost(subpass.colorAttachmentCount, SWIVEL_LIMIT(maxColorAttachments));
  }
}

// An image does not remember its tiling, so either will do.
void checkBlit(const Image& image, VkFormatFeatureFlags2 needed, const char* use) {
  const VkFormat format = image.layout().format().format;
  const FormatFeatures features = active->featuresOf(format);
  Demands("vkCmdBlitImage").format(format, features.optimal | features.linear, needed, use);
}

}  // namespace

void narrow(VkImageFormatProperties& properties, const VkPhysicalDeviceImageFormatInfo2& info) {
  const uint32_t size = sizeLimitOf(info.type, info.flags).second;
  auto& [width, height, depth] = properties.maxExtent;
  for (uint32_t* side : {&width, &height, &depth}) *side = std::min(*side, size);
  properties.maxMipLevels = std::min(properties.maxMipLevels, uint32_t(std::bit_width(size)));
  properties.maxArrayLayers = std::min(properties.maxArrayLayers, active->limits.maxImageArrayLayers);
  properties.sampleCounts &= sampleCountsOf(image::formatInfo(info.format), info.usage);
}

VkResult CreateImage(Device& device, const VkImageCreateInfo& info, const VkAllocationCallbacks* allocator,
                     VkImage& image) {
  checkImage(device, info);
  return icd::CreateImage(device, info, allocator, image);
}

VkResult CreateRenderPass(Device& device, const VkRenderPassCreateInfo& info, const VkAllocationCallbacks* allocator,
                          VkRenderPass& pass) {
  checkSubpasses("vkCreateRenderPass", info);
  return icd::CreateRenderPass(device, info, allocator, pass);
}

VkResult CreateRenderPass2(Device& device, const VkRenderPassCreateInfo2& info, const VkAllocationCallbacks* allocator,
                           VkRenderPass& pass) {
  checkSubpasses("vkCreateRenderPass2", info);
  return icd::CreateRenderPass2(device, info, allocator, pass);
}

VkResult CreateFramebuffer(Device& device, const VkFramebufferCreateInfo& info, const VkAllocationCallbacks* allocator,
                           VkFramebuffer& framebuffer) {
  const Demands demands("vkCreateFramebuffer");
  demands.atMost(info.width, SWIVEL_LIMIT(maxFramebufferWidth));
  demands.atMost(info.height, SWIVEL_LIMIT(maxFramebufferHeight));
  demands.atMost(info.layers, SWIVEL_LIMIT(maxFramebufferLayers));
  return icd::CreateFramebuffer(device, info, allocator, framebuffer);
}

void CmdBeginRendering(CommandBuffer& commands, const VkRenderingInfo& info) {
  Demands("vkCmdBeginRendering").atMost(info.colorAttachmentCount, SWIVEL_LIMIT(maxColorAttachments));
  icd::CmdBeginRendering(commands, info);
}

void CmdBlitImage(CommandBuffer& commands, Image& source, VkImageLayout sourceLayout, Image& target,
                  VkImageLayout targetLayout, std::span<const VkImageBlit> regions, VkFilter filter) {
  checkBlit(source, VK_FORMAT_FEATURE_BLIT_SRC_BIT, "as a blit's source");
  checkBlit(target, VK_FORMAT_FEATURE_BLIT_DST_BIT, "as a blit's destination");
  if (filter == VK_FILTER_LINEAR)
    checkBlit(source, VK_FORMAT_FEATURE_SAMPLED_IMAGE_FILTER_LINEAR_BIT, "with a linear filter");
  icd::CmdBlitImage(commands, source, sourceLayout, target, targetLayout, regions, filter);
}

}  // namespace swivel::icd::profile

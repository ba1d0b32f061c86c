// Turns the regions of transfer commands into jobs. A region that breaks a rule throws InvalidUsage.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "transfer/jobs.hpp"

namespace swivel::transfer {

// The jobs of one command, and the region that is being planned.
struct Plan {
  // The command or structure that the specification lists the rules under, such as "VkBlitImageInfo2".
  const char* page = "";
  // The command's array of regions, if it has one, and the current element.
  const char* array = nullptr;
  size_t index = 0;
  std::vector<Job> jobs;
};

// The contents of VkResolveImageModeInfoKHR. The defaults are those of a command without it.
struct ResolveModes {
  // Of colour or depth.
  VkResolveModeFlagBits mode = VK_RESOLVE_MODE_NONE;
  VkResolveModeFlagBits stencilMode = VK_RESOLVE_MODE_NONE;
  bool skipTransferFunction = false;
};

// The whole of a buffer.
using Bytes = std::span<std::byte>;
// Empty for a region without VkCopyCommandTransformInfoQCOM.
using Transform = std::optional<VkSurfaceTransformFlagBitsKHR>;

void planBufferCopy(Plan& plan, Bytes from, Bytes to, const VkBufferCopy& region);
void planImageCopy(Plan& plan, const image::Image& from, const image::Image& to, const VkImageCopy& region);
void planUpload(Plan& plan, Bytes from, const image::Image& to, const VkBufferImageCopy& region, Transform transform);
void planReadback(Plan& plan, const image::Image& from, Bytes to, const VkBufferImageCopy& region, Transform transform);

// The same, under the rules of host copies and of indirect ones. The size of their memory is not known, so they give
// the bytes that they reach. A region's bufferOffset is zero.
void planHostImageCopy(Plan& plan, const image::Image& from, const image::Image& to, const VkImageCopy& region);
Bytes planIndirectUpload(Plan& plan, std::byte* from, const image::Image& to, const VkBufferImageCopy& region);
Bytes planHostUpload(Plan& plan, std::byte* from, const image::Image& to, const VkBufferImageCopy& region);
Bytes planHostReadback(Plan& plan, const image::Image& from, std::byte* to, const VkBufferImageCopy& region);

struct BlitFilter {
  BlitFilter(VkFilter kind, VkCubicFilterWeightsQCOM cubicWeights = VK_CUBIC_FILTER_WEIGHTS_CATMULL_ROM_QCOM)
      : kind(kind), cubicWeights(cubicWeights) {}
  VkFilter kind;
  VkCubicFilterWeightsQCOM cubicWeights;
};
void planBlit(Plan& plan, const image::Image& from, const image::Image& to, const VkImageBlit& region,
              BlitFilter filter, Transform transform);
void planResolve(Plan& plan, const image::Image& from, const image::Image& to, const VkImageResolve& region,
                 const ResolveModes& modes = {});

void planBufferFill(Plan& plan, Bytes to, VkDeviceSize offset, VkDeviceSize size, uint32_t word);
// `data` must outlive the job.
void planBufferUpdate(Plan& plan, Bytes to, VkDeviceSize offset, Bytes data);
void planColorClear(Plan& plan, const image::Image& image, const VkClearColorValue& color,
                    const VkImageSubresourceRange& range);
void planDepthStencilClear(Plan& plan, const image::Image& image, const VkClearDepthStencilValue& value,
                           const VkImageSubresourceRange& range);

}  // namespace swivel::transfer

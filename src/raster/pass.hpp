// What one subpass, or one dynamic rendering instance, draws into.
#pragma once

#include <algorithm>
#include <optional>
#include <span>

#include "base/rotation.hpp"
#include "image/layout.hpp"
#include "raster/state.hpp"

namespace swivel::raster {

class PassTrace;

// One aspect of an attachment. Surfaces start at the view's first layer and have the view's format; one that is not
// used has no data.
struct Attachment {
  image::Surface surface;
  // Anything but CLEAR keeps what the image holds.
  VkAttachmentLoadOp loadOp = VK_ATTACHMENT_LOAD_OP_LOAD;
  // DONT_CARE leaves the image as it was before the pass.
  VkAttachmentStoreOp storeOp = VK_ATTACHMENT_STORE_OP_STORE;
  // Depth goes in float32[0] and stencil in uint32[0].
  VkClearColorValue clearValue{};
  image::Surface resolve;
  VkResolveModeFlagBits resolveMode = VK_RESOLVE_MODE_NONE;
  // sRGB samples are averaged as they are encoded.
  bool skipsTransferFunction = false;
};

struct Pass {
  // What is loaded, drawn, resolved and stored in one layer.
  UprightRect areaOf(uint32_t layer) const {
    return layer < viewAreas.size() ? viewAreas[layer].intersect(area) : area;
  }
  // Whether the target's samples exist only during the pass. They start as copies of the image's one sample, and only
  // a resolve changes the image.
  bool hasImplicitSamples(uint32_t target) const {
    return implicitSamples > 1 && attachments[target].surface.data && attachments[target].surface.samples == 1;
  }
  uint32_t samplesOf(uint32_t target) const {
    return hasImplicitSamples(target) ? implicitSamples : attachments[target].surface.samples;
  }

  // By target.
  std::array<Attachment, kTargetCount> attachments{};
  image::Surface shadingRates;
  VkExtent2D shadingRateTexelSize{};
  // `shadingRates` is a fragment density map. A device cannot have both.
  bool ratesAreDensities = false;
  // In a rotated pass this is the whole upright frame.
  UprightRect area;
  Rotation rotation;
  uint32_t layers = 1;
  // When it is not 0, its bits name the layers in use.
  uint32_t viewMask = 0;
  // Null unless one of its pixels is traced.
  PassTrace* trace = nullptr;
  // By input attachment index: the targets that it names, which are read from the tile. Any other is read through its
  // descriptor. Without this list, the draw's AttachmentMap applies.
  std::optional<std::span<const TargetMask>> inputTargets;
  // By view. Empty if all views have the whole area.
  std::span<const UprightRect> viewAreas;
  // The sample count at which single-sampled attachments are drawn.
  uint32_t implicitSamples = 1;
};

inline UprightRect uprightRectOf(const VkRect2D& rect) {
  const auto end = [](int64_t start, int64_t size) { return int32_t(std::min<int64_t>(start + size, INT32_MAX)); };
  return {rect.offset.x, rect.offset.y, end(rect.offset.x, rect.extent.width), end(rect.offset.y, rect.extent.height)};
}

inline VkClearColorValue clearValueOf(const VkClearValue& value, uint32_t target) {
  if (target == kDepthTarget) return {.float32 = {value.depthStencil.depth}};
  if (target == kStencilTarget) return {.uint32 = {value.depthStencil.stencil}};
  return value.color;
}

inline VkImageAspectFlagBits aspectOf(uint32_t target) {
  if (target < kDepthTarget) return VK_IMAGE_ASPECT_COLOR_BIT;
  return target == kDepthTarget ? VK_IMAGE_ASPECT_DEPTH_BIT : VK_IMAGE_ASPECT_STENCIL_BIT;
}

inline bool clearsTarget(const VkClearAttachment& clear, uint32_t target) {
  return (clear.aspectMask & aspectOf(target)) && (target >= kDepthTarget || target == clear.colorAttachment);
}

// The origin of the grid of kTileSize tiles that a pass over `frame` uses.
NativePoint tileGridOrigin(Rotation rotation, UprightExtent frame);

}  // namespace swivel::raster

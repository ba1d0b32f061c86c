#include "icd/commands/attachments.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "base/errors.hpp"
#include "icd/objects/views.hpp"

namespace swivel::icd {
namespace {

void checkSize(const image::Surface& surface, NativeExtent needed, uint32_t layers) {
  if (!surface.data) return;
  if (int32_t(surface.width) >= needed.width && int32_t(surface.height) >= needed.height && surface.slices >= layers) {
    return;
  }
  const bool swapped = needed != NativeExtent{needed.height, needed.width} &&
                       needed == NativeExtent{int32_t(surface.height), int32_t(surface.width)};
  throw InvalidUsage(
      "VUID-VkFramebufferCreateInfo-flags-04533",
      fmt::format("the pass covers {}x{} texels of {} layers, but a {} attachment is {}x{} with {}; {}", needed.width,
                  needed.height, layers, image::formatInfo(surface.format).name, surface.width, surface.height,
                  surface.slices, swapped ? "swap that image's width and height" : "make that image larger"));
}

}  // namespace

raster::Pass emptyPass(UprightRect area, Rotation rotation, uint32_t layers, uint32_t viewMask) {
  return {.area = area,
          .rotation = rotation,
          .layers = viewMask ? uint32_t(std::bit_width(viewMask)) : layers,
          .viewMask = viewMask};
}

VkSampleCountFlags sampleCountsOf(const raster::Pass& pass) {
  VkSampleCountFlags counts = 0;
  for (const raster::Attachment& each : pass.attachments) counts |= each.surface.data ? each.surface.samples : 0;
  return counts;
}

void setAttachment(cmd::Pass& pass, uint32_t slot, const cmd::Pass::Target& target, VkAttachmentLoadOp loadOp,
                   VkAttachmentStoreOp storeOp, const VkClearValue& clearValue) {
  const image::Surface surface = target.view->attachment(raster::aspectOf(slot));
  if (!surface.data) return;
  pass.raster.attachments[slot] = {surface, loadOp, storeOp, raster::clearValueOf(clearValue, slot)};
  pass.targets[slot] = target;
}

void setResolve(cmd::Pass& pass, uint32_t slot, const cmd::Pass::Target& target, VkResolveModeFlagBits mode) {
  raster::Attachment& attachment = pass.raster.attachments[slot];
  if (!attachment.surface.data || !target.view || mode == VK_RESOLVE_MODE_NONE) return;
  attachment.resolve = target.view->attachment(raster::aspectOf(slot));
  if (attachment.resolve.data) attachment.resolveMode = mode;
  pass.resolves[slot] = target;
}

void setShadingRates(cmd::Pass& pass, const cmd::Pass::Target& target, VkExtent2D texelSize) {
  if (!target.view) return;
  pass.raster.shadingRates = target.view->attachment(VK_IMAGE_ASPECT_COLOR_BIT);
  pass.raster.shadingRateTexelSize = texelSize;
  pass.shadingRates = target;
}

void checkAttachmentSizes(const raster::Pass& pass) {
  constexpr UprightRect kLargest{0, 0, raster::kMaxFramebufferSize, raster::kMaxFramebufferSize};
  if (!kLargest.contains(pass.area)) {
    throw InvalidUsage(
        "VUID-VkRenderPassBeginInfo-pNext-02850",
        fmt::format("renderArea runs from ({}, {}) to ({}, {}); keep it between 0 and {}", pass.area.left,
                    pass.area.top, pass.area.right, pass.area.bottom, raster::kMaxFramebufferSize));
  }
  const NativeExtent needed = pass.rotation.toNative(UprightExtent{pass.area.right, pass.area.bottom});
  for (const raster::Attachment& attachment : pass.attachments) {
    checkSize(attachment.surface, needed, pass.layers);
    checkSize(attachment.resolve, needed, pass.layers);
  }
  if (pass.shadingRates.data) {
    const auto texels = [](int32_t pixels, uint32_t size) {
      return divideRoundingUp(pixels, size ? int32_t(size) : 1);
    };
    checkSize(pass.shadingRates,
              {texels(needed.width, pass.shadingRateTexelSize.width),
               texels(needed.height, pass.shadingRateTexelSize.height)},
              1);
  }
}

}  // namespace swivel::icd

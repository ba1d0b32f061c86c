#include "icd/commands/attachments.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "base/errors.hpp"
#include "icd/commands/command_buffer.hpp"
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

std::span<const UprightRect> viewAreasOf(CommandBuffer& commands,
                                         const VkMultiviewPerViewRenderAreasRenderPassBeginInfoQCOM* given,
                                         UprightRect area, Rotation rotation) {
  if (!given || given->perViewRenderAreaCount == 0) return {};
  const UprightExtent frame{area.right, area.bottom};
  const NativeRect whole = rotation.toNative(area, frame);
  std::vector<UprightRect> areas;
  for (const VkRect2D& each : std::span(given->pPerViewRenderAreas, given->perViewRenderAreaCount)) {
    const auto [left, top, right, bottom] = raster::uprightRectOf(each);
    const NativeRect rect{left, top, right, bottom};
    if (!rect.empty() && !whole.contains(rect)) {
      UsageReporter(commands).report(
          "VUID-VkRenderPassBeginInfo-perViewRenderAreaCount-07860",
          fmt::format("view {}'s area, {}x{} at ({}, {}), leaves renderArea; {}", areas.size(), each.extent.width,
                      each.extent.height, left, top,
                      rotation.isIdentity() ? "keep it inside"
                                            : "the transform does not rotate it, so give it as it lies in the image"));
    }
    const NativeRect inside = rect.intersect(whole);
    areas.push_back(inside.empty() ? UprightRect{} : rotation.toUpright(inside, frame));
  }
  return commands.keep<UprightRect>(areas);
}

raster::Pass emptyPass(UprightRect area, std::span<const UprightRect> viewAreas, Rotation rotation, uint32_t layers,
                       uint32_t viewMask) {
  return {.area = area,
          .rotation = rotation,
          .layers = viewMask ? uint32_t(std::bit_width(viewMask)) : layers,
          .viewMask = viewMask,
          .viewAreas = viewMask ? viewAreas : std::span<const UprightRect>()};
}

VkSampleCountFlags sampleCountsOf(const raster::Pass& pass) {
  VkSampleCountFlags counts = 0;
  for (uint32_t slot = 0; slot < raster::kTargetCount; ++slot) {
    if (pass.attachments[slot].surface.data) counts |= pass.samplesOf(slot);
  }
  return counts;
}

void setAttachment(cmd::Pass& pass, uint32_t slot, const cmd::Pass::Target& target, VkAttachmentLoadOp loadOp,
                   VkAttachmentStoreOp storeOp, const VkClearValue& clearValue) {
  const image::Surface surface = target.view->attachment(raster::aspectOf(slot));
  if (!surface.data) return;
  pass.raster.attachments[slot] = {surface, loadOp, storeOp, raster::clearValueOf(clearValue, slot)};
  pass.targets[slot] = target;
}

void setResolve(cmd::Pass& pass, uint32_t slot, cmd::Pass::Target target, VkResolveModeFlagBits mode) {
  raster::Attachment& attachment = pass.raster.attachments[slot];
  if (pass.raster.hasImplicitSamples(slot)) {
    target = attachment.storeOp == VK_ATTACHMENT_STORE_OP_STORE ? pass.targets[slot] : cmd::Pass::Target();
  }
  const bool isFixedFunction = mode != VK_RESOLVE_MODE_NONE && mode != VK_RESOLVE_MODE_CUSTOM_BIT_EXT;
  if (!attachment.surface.data || !target.view || !isFixedFunction) return;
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

void setDensityMap(cmd::Pass& pass, const cmd::Pass::Target& target, NativeExtent framebuffer) {
  if (!target.view) return;
  const image::Surface map = target.view->attachment(VK_IMAGE_ASPECT_COLOR_BIT);
  if (map.format != VK_FORMAT_R8G8_UNORM) {
    throw InvalidUsage("Swivel-density-map-format",
                       "a fragment density map has another format than VK_FORMAT_R8G8_UNORM; use that one");
  }
  // "Fetch Density Value"
  const auto texelSize = [](int32_t pixels, uint32_t texels) {
    return std::max(std::bit_ceil(std::min(uint32_t(pixels) / texels, kMaxDensityTexelSize)), kMinDensityTexelSize);
  };
  setShadingRates(pass, target, {texelSize(framebuffer.width, map.width), texelSize(framebuffer.height, map.height)});
  pass.raster.ratesAreDensities = true;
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
}

}  // namespace swivel::icd

#include "icd/commands/attachments.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "base/errors.hpp"
#include "icd/objects/capabilities.hpp"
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

std::vector<uint32_t> layersOf(const raster::Pass& pass) {
  std::vector<uint32_t> layers;
  for (uint32_t layer = 0; layer < std::min(pass.layers, kMaxImageLayers); ++layer) {
    if (pass.viewMask == 0 || (pass.viewMask >> layer & 1) != 0) layers.push_back(layer);
  }
  return layers;
}

VkSampleCountFlags sampleCountsOf(const raster::Pass& pass) {
  const auto countOf = [](const raster::Attachment& each) { return each.surface.data ? each.surface.samples : 0; };
  VkSampleCountFlags counts = countOf(pass.depth) | countOf(pass.stencil);
  for (const raster::Attachment& color : pass.colors) counts |= countOf(color);
  return counts;
}

VkClearColorValue clearValueOf(const VkClearValue& value, VkImageAspectFlagBits aspect) {
  if (aspect == VK_IMAGE_ASPECT_DEPTH_BIT) return {.float32 = {value.depthStencil.depth}};
  if (aspect == VK_IMAGE_ASPECT_STENCIL_BIT) return {.uint32 = {value.depthStencil.stencil}};
  return value.color;
}

void addResolve(raster::Attachment& attachment, const ImageView* target, VkImageAspectFlagBits aspect,
                VkResolveModeFlagBits mode) {
  if (!attachment.surface.data || !target || mode == VK_RESOLVE_MODE_NONE) return;
  attachment.resolve = target->attachment(aspect);
  if (attachment.resolve.data) attachment.resolveMode = mode;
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
  const auto check = [&](const raster::Attachment& attachment) {
    checkSize(attachment.surface, needed, pass.layers);
    checkSize(attachment.resolve, needed, pass.layers);
  };
  for (const raster::Attachment& color : pass.colors) check(color);
  check(pass.depth);
  check(pass.stencil);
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

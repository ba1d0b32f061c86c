#include "icd/inspect/poison.hpp"

#include <algorithm>
#include <cstring>

#include "base/settings.hpp"
#include "icd/commands/attachments.hpp"
#include "icd/commands/command_buffer.hpp"
#include "icd/commands/executor.hpp"
#include "icd/commands/recording_state.hpp"
#include "icd/objects/image.hpp"
#include "icd/objects/render_pass.hpp"
#include "icd/objects/views.hpp"
#include "texture/pack.hpp"
#include "transfer/checks.hpp"

namespace swivel::icd {
namespace {

// The bytes FF 00 FF FF: opaque magenta as RGBA8 or BGRA8, a NaN as a float, and far too large as a count.
constexpr uint32_t kPoisonWord = 0xffff00ff;
constexpr int32_t kSquareSize = 8;
constexpr std::array kAttachmentAspects{VK_IMAGE_ASPECT_COLOR_BIT, VK_IMAGE_ASPECT_DEPTH_BIT,
                                        VK_IMAGE_ASPECT_STENCIL_BIT};

void fillWithWords(std::span<std::byte> bytes) {
  const size_t whole = bytes.size() / sizeof kPoisonWord * sizeof kPoisonWord;
  for (size_t at = 0; at < whole; at += sizeof kPoisonWord) std::memcpy(&bytes[at], &kPoisonWord, sizeof kPoisonWord);
  std::memcpy(bytes.data() + whole, &kPoisonWord, bytes.size() - whole);
}

// Magenta and green. Depth is 1 and 0, so that half of the squares fail any test.
VkClearColorValue colorOf(const image::FormatInfo& format, bool isOdd) {
  if (format.hasStencil()) return {.uint32 = {isOdd ? 0x5aU : 0xa5U}};
  if (format.isInteger())
    return isOdd ? VkClearColorValue{.int32 = {0, -1, 0, -1}} : VkClearColorValue{.int32 = {-1, 0, -1, -1}};
  return isOdd ? VkClearColorValue{.float32 = {0, 1, 0, 1}} : VkClearColorValue{.float32 = {1, 0, 1, 1}};
}

// One row of a square.
std::vector<std::byte> squareRowOf(const image::FormatInfo& format, bool isOdd) {
  const std::array<uint32_t, 4> texel = texture::packTexel(format.format, colorOf(format, isOdd));
  std::vector<std::byte> row(size_t{kSquareSize} * format.blockBytes);
  for (size_t at = 0; at < row.size(); at += format.blockBytes) std::memcpy(&row[at], texel.data(), format.blockBytes);
  return row;
}

void fillRect(const image::Surface& surface, uint32_t layer, NativeRect rect, const std::vector<std::byte>& row) {
  rect = rect.intersect({0, 0, int32_t(surface.width), int32_t(surface.height)});
  for (uint32_t sample = 0; sample < surface.samples && !rect.empty(); ++sample) {
    for (int32_t y = rect.top; y < rect.bottom; ++y) {
      std::memcpy(surface.at(rect.left, y, layer, sample), row.data(), size_t(rect.width()) * surface.blockBytes);
    }
  }
}

// Covers the area and layers of `where`. The squares are laid out upright, so a turned pass still equals the upright
// one.
void drawSquares(const image::Surface& surface, const raster::Pass& where) {
  const image::FormatInfo& format = image::formatInfo(surface.format);
  if (!surface.data || !transfer::hasCodec(format)) return;
  const std::array rows{squareRowOf(format, false), squareRowOf(format, true)};
  const UprightRect area = where.area;
  for (const uint32_t layer : layersOf(where)) {
    if (layer >= surface.slices) break;
    for (int32_t y = area.top / kSquareSize; y * kSquareSize < area.bottom; ++y) {
      for (int32_t x = area.left / kSquareSize; x * kSquareSize < area.right; ++x) {
        const UprightRect square = UprightRect::of({x * kSquareSize, y * kSquareSize}, {kSquareSize, kSquareSize});
        fillRect(surface, layer, where.rotation.toNative(square.intersect(area), {area.right, area.bottom}),
                 rows[(x + y) % 2]);
      }
    }
  }
}

UprightRect wholeOf(const image::Surface& surface, Rotation rotation) {
  return UprightRect::of({}, rotation.toUpright(NativeExtent{int32_t(surface.width), int32_t(surface.height)}));
}

// Dynamic rendering

template <typename Operation>
void poisonAttachments(const raster::Pass& pass, Operation raster::Attachment::* operation, Operation dontCare) {
  if (!settings().poison) return;
  const auto poison = [&](const raster::Attachment& attachment) {
    if (attachment.*operation == dontCare) drawSquares(attachment.surface, pass);
  };
  std::ranges::for_each(pass.colors, poison);
  poison(pass.depth);
  poison(pass.stencil);
}

// Render pass objects

// A shading-rate attachment is only ever read, and an alias may hold what another attachment has to keep.
bool isSpared(const RenderPass& pass, uint32_t number) {
  return pass.attachments()[number].mayAlias ||
         std::ranges::count(pass.subpasses(), number, &Subpass::shadingRates) > 0;
}

// Poisons each aspect of an attachment that `isUndefined` picks, in the render area or in the whole of it.
void recordSquares(CommandBuffer& commands, const PassInstance& instance, uint32_t number, uint32_t viewMask,
                   bool isWhole, FunctionRef<bool(const RenderPass::Attachment&, bool isStencil)> isUndefined) {
  if (isSpared(*instance.renderPass, number)) return;
  for (const VkImageAspectFlagBits aspect : kAttachmentAspects) {
    const image::Surface surface = objectOf(instance.attachments[number])->attachment(aspect);
    const bool isStencil = aspect == VK_IMAGE_ASPECT_STENCIL_BIT;
    if (!surface.data || !isUndefined(instance.renderPass->attachments()[number], isStencil)) continue;
    const UprightRect area = isWhole ? wholeOf(surface, instance.rotation) : instance.area;
    commands.record(
        [surface, where = emptyPass(area, instance.rotation, instance.layers, viewMask)](Executor& executor) {
          executor.endPass();
          drawSquares(surface, where);
        });
  }
}

void recordInitialLayoutPoison(CommandBuffer& commands, const PassInstance& instance) {
  uint32_t viewMask = 0;
  for (const Subpass& subpass : instance.renderPass->subpasses()) viewMask |= subpass.viewMask;
  for (uint32_t number = 0; number < instance.renderPass->attachments().size(); ++number) {
    recordSquares(
        commands, instance, number, viewMask, true, [](const RenderPass::Attachment& attachment, bool isStencil) {
          return (isStencil ? attachment.stencilInitialLayout : attachment.initialLayout) == VK_IMAGE_LAYOUT_UNDEFINED;
        });
  }
}

// Barriers

void poisonLayers(const image::Image& image, VkImageAspectFlags aspect, uint32_t level, uint32_t first,
                  uint32_t count) {
  if (!image.surface(aspect, level).data) return;
  // Samplers read the decoded copy of a compressed image, and copies read its blocks.
  const image::Surface blocks = image.surface(aspect, level).sliced(first, count);
  if (!transfer::hasCodec(image::formatInfo(blocks.format))) fillWithWords({blocks.data, count * blocks.slicePitch});
  const image::Surface texels = image.texels(aspect, level).sliced(first, count);
  drawSquares(texels, emptyPass(wholeOf(texels, {}), {}, count, 0));
}

void poisonRange(const image::Image& image, const VkImageSubresourceRange& range) {
  const image::ImageShape& shape = image.shape();
  if (range.baseArrayLayer >= shape.layers) return;
  VkImageAspectFlags aspects = range.aspectMask & image.format().aspects;
  // Colour stands for all planes.
  if (image.format().isMultiPlanar() && (aspects & VK_IMAGE_ASPECT_COLOR_BIT)) {
    aspects = image.format().aspects & ~VK_IMAGE_ASPECT_COLOR_BIT;
  }
  if (aspects == 0) return;
  transfer::forEachAspect(aspects, [&](VkImageAspectFlags aspect) {
    for (uint32_t level = range.baseMipLevel; level < shape.levels && level - range.baseMipLevel < range.levelCount;
         ++level) {
      const uint32_t count = shape.type == VK_IMAGE_TYPE_3D
                                 ? image.extentOf(aspect, level).depth
                                 : std::min(range.layerCount, shape.layers - range.baseArrayLayer);
      poisonLayers(image, aspect, level, range.baseArrayLayer, count);
    }
  });
}

template <typename Barrier>
void recordBarrierPoison(CommandBuffer& commands, std::span<const Barrier> barriers) {
  if (!settings().poison) return;
  for (const Barrier& barrier : barriers) {
    if (barrier.oldLayout != VK_IMAGE_LAYOUT_UNDEFINED || barrier.newLayout == VK_IMAGE_LAYOUT_UNDEFINED) continue;
    // An image that comes from outside Vulkan has no other layout to name.
    if (barrier.srcQueueFamilyIndex != barrier.dstQueueFamilyIndex) continue;
    commands.record(
        [image = objectOf(barrier.image), range = barrier.subresourceRange] { poisonRange(image->layout(), range); });
  }
}

}  // namespace

void poisonNewMemory(std::span<std::byte> memory) {
  if (settings().poison) fillWithWords(memory);
}

void poisonLoads(const raster::Pass& pass) {
  poisonAttachments(pass, &raster::Attachment::loadOp, VK_ATTACHMENT_LOAD_OP_DONT_CARE);
}

void poisonStores(const raster::Pass& pass) {
  poisonAttachments(pass, &raster::Attachment::storeOp, VK_ATTACHMENT_STORE_OP_DONT_CARE);
}

void recordLoadPoison(CommandBuffer& commands, const PassInstance& instance) {
  if (!settings().poison) return;
  if (instance.subpass == 0) recordInitialLayoutPoison(commands, instance);
  const Subpass& subpass = instance.renderPass->subpasses()[instance.subpass];
  for (const Subpass::Use& use : subpass.uses) {
    if (use.firstViews == 0) continue;
    recordSquares(commands, instance, use.attachment, subpass.viewMask & use.firstViews, false,
                  [](const RenderPass::Attachment& attachment, bool isStencil) {
                    return (isStencil ? attachment.stencilLoadOp : attachment.loadOp) ==
                           VK_ATTACHMENT_LOAD_OP_DONT_CARE;
                  });
  }
}

void recordStorePoison(CommandBuffer& commands, const PassInstance& instance) {
  if (!settings().poison) return;
  for (const Subpass& subpass : instance.renderPass->subpasses()) {
    for (const Subpass::Use& use : subpass.uses) {
      recordSquares(commands, instance, use.attachment, subpass.viewMask, false,
                    [](const RenderPass::Attachment& attachment, bool isStencil) {
                      return (isStencil ? attachment.stencilStoreOp : attachment.storeOp) ==
                             VK_ATTACHMENT_STORE_OP_DONT_CARE;
                    });
    }
  }
}

void recordTransitionPoison(CommandBuffer& commands, std::span<const VkImageMemoryBarrier> barriers) {
  recordBarrierPoison(commands, barriers);
}

void recordTransitionPoison(CommandBuffer& commands, const VkDependencyInfo& dependency) {
  recordBarrierPoison(commands, std::span(dependency.pImageMemoryBarriers, dependency.imageMemoryBarrierCount));
}

}  // namespace swivel::icd

// The accesses to attachments.
#include <cassert>

#include "icd/commands/accesses/families.hpp"
#include "icd/commands/attachments.hpp"
#include "icd/objects/image.hpp"
#include "icd/objects/render_pass.hpp"
#include "icd/objects/views.hpp"

namespace swivel::icd {
namespace {

using raster::aspectOf;
using Kind = Access::Kind;
using Target = cmd::Pass::Target;

constexpr VkPipelineStageFlags2 kColorOutput = VK_PIPELINE_STAGE_2_COLOR_ATTACHMENT_OUTPUT_BIT;
constexpr VkPipelineStageFlags2 kEarlyTests = VK_PIPELINE_STAGE_2_EARLY_FRAGMENT_TESTS_BIT;
constexpr VkPipelineStageFlags2 kLateTests = VK_PIPELINE_STAGE_2_LATE_FRAGMENT_TESTS_BIT;

// `testStages` stands in for the colour output stage if the aspect is depth or stencil.
Access attachmentAccess(Kind kind, uint32_t index, VkImageAspectFlags aspect, VkPipelineStageFlags2 testStages,
                        bool reads, bool writes) {
  const bool isColor = aspect == VK_IMAGE_ASPECT_COLOR_BIT;
  const auto read = isColor ? VK_ACCESS_2_COLOR_ATTACHMENT_READ_BIT : VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_READ_BIT;
  const auto write = isColor ? VK_ACCESS_2_COLOR_ATTACHMENT_WRITE_BIT : VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT;
  return {kind, isColor ? kColorOutput : testStages, (reads ? read : 0) | (writes ? write : 0), index};
}

Access loadAccess(uint32_t index, VkImageAspectFlags aspect, VkAttachmentLoadOp op) {
  const bool discards = op == VK_ATTACHMENT_LOAD_OP_DONT_CARE;
  Access access = attachmentAccess(Kind::Load, index, aspect, kEarlyTests, op == VK_ATTACHMENT_LOAD_OP_LOAD,
                                   discards || op == VK_ATTACHMENT_LOAD_OP_CLEAR);
  access.discards = discards;
  return access;
}

Access storeAccess(uint32_t index, VkImageAspectFlags aspect, VkAttachmentStoreOp op) {
  Access access = attachmentAccess(Kind::Store, index, aspect, kLateTests, false, op != VK_ATTACHMENT_STORE_OP_NONE);
  access.discards = op == VK_ATTACHMENT_STORE_OP_DONT_CARE;
  return access;
}

// Texels in the layers that a view mask names, or else in a range of layers.
struct Area {
  NativeRect rect;
  Rotation rotation;
  uint32_t viewMask;
  uint32_t layerCount;
  uint32_t firstLayer = 0;
  // These narrow `rect`. They are upright in a frame that ends where `renderArea` does.
  std::span<const UprightRect> viewAreas;
  UprightRect renderArea;
};

NativeRect nativeRectOf(UprightRect rect, UprightRect renderArea, Rotation rotation) {
  return rotation.toNative(rect.intersect(renderArea), {renderArea.right, renderArea.bottom});
}

Area areaOf(const raster::Pass& pass) {
  return {nativeRectOf(pass.area, pass.area, pass.rotation),
          pass.rotation,
          pass.viewMask,
          pass.layers,
          0,
          pass.viewAreas,
          pass.area};
}

void addArea(Accesses& list, Access access, const Target& target, VkImageAspectFlags aspect,
             const image::Surface& surface, const Area& area) {
  const NativeRect rect = area.rect.intersect(rectOf(surface));
  if (!surface.data || rect.empty()) return;
  assert(target.view);
  const image::Image& image = target.view->image().layout();
  const VkImageSubresourceRange& range = target.view->range();
  access.layout = target.layout;
  // An alias may hold what another attachment has to keep.
  access.discards &= !target.mayAlias;
  const auto addLayers = [&](uint32_t first, uint32_t count) {
    const NativeRect own = first < area.viewAreas.size()
                               ? rect.intersect(nativeRectOf(area.viewAreas[first], area.renderArea, area.rotation))
                               : rect;
    if (first >= surface.slices || own.empty()) return;
    access.texels = {.image = &image,
                     .aspect = image.format().isMultiPlanar() ? range.aspectMask : aspect,
                     .level = range.baseMipLevel,
                     .firstLayer = range.baseArrayLayer + first,
                     .layerCount = std::min(count, surface.slices - first),
                     .rect = own,
                     .rotation = area.rotation,
                     .surface = surface,
                     .viewLevel = range.baseMipLevel,
                     .viewLayer = range.baseArrayLayer};
    list.push_back(access);
  };
  if (area.viewMask == 0) addLayers(area.firstLayer, area.layerCount);
  for (uint32_t views = area.viewMask; views != 0; views &= views - 1) addLayers(std::countr_zero(views), 1);
}

void addSlot(Accesses& list, const Access& access, const cmd::Pass& pass, const Area& area) {
  addArea(list, access, pass.targets[access.index], aspectOf(access.index),
          pass.raster.attachments[access.index].surface, area);
}

// The layouts that an attachment is in once this many subpasses have begun. Beginning one too many ends the pass.
Layouts layoutsAfter(const RenderPass& pass, uint32_t attachment, size_t begun) {
  if (begun > pass.subpasses().size()) return pass.attachments()[attachment].finalLayouts;
  for (; begun > 0; --begun) {
    if (const Subpass::Use* use = pass.subpasses()[begun - 1].find(attachment)) return use->layouts;
  }
  return pass.attachments()[attachment].initialLayouts;
}

void addBoundaryAspect(Accesses& list, const PassInstance& instance, uint32_t number, VkImageAspectFlagBits aspect) {
  const RenderPass& pass = *instance.renderPass;
  const std::span<const Subpass> subpasses = pass.subpasses();
  const RenderPass::Attachment& attachment = pass.attachments()[number];
  const ImageView* view = objectOf(instance.attachments[number]);
  const image::Surface surface = view->attachment(aspect);
  const VkImageLayout before = layoutsAfter(pass, number, instance.subpass).of(aspect);
  const VkImageLayout after = layoutsAfter(pass, number, instance.subpass + 1).of(aspect);
  const auto add = [&](Access access, VkImageLayout layout, const Area& area) {
    // A shading-rate attachment or a density map is only ever read.
    access.discards &=
        std::ranges::count(subpasses, number, &Subpass::shadingRates) == 0 && number != pass.densityMap();
    addArea(list, access, {view, layout, attachment.mayAlias}, aspect, surface, area);
  };
  const auto renderArea = [&](uint32_t viewMask) {
    return areaOf(emptyPass(instance.area, instance.viewAreas, instance.rotation, instance.layers, viewMask));
  };

  if (instance.subpass > 0 && attachment.storeOpOf(aspect) == VK_ATTACHMENT_STORE_OP_DONT_CARE) {
    const Subpass& ended = subpasses[instance.subpass - 1];
    if (const Subpass::Use* use = ended.find(number); use && use->lastViews != 0 && !use->storesWhileDrawing) {
      add(storeAccess(number, aspect, VK_ATTACHMENT_STORE_OP_DONT_CARE), before,
          renderArea(ended.viewMask & use->lastViews));
    }
  }
  if (before != after) {
    uint32_t allViews = 0;
    for (const Subpass& subpass : subpasses) allViews |= subpass.viewMask;
    add(transitionOf(number, before, after), before, {rectOf(surface), instance.rotation, allViews, instance.layers});
  }
  if (instance.subpass < subpasses.size() && attachment.loadOpOf(aspect) == VK_ATTACHMENT_LOAD_OP_DONT_CARE) {
    const Subpass& next = subpasses[instance.subpass];
    if (const Subpass::Use* use = next.find(number); use && use->firstViews != 0 && !use->loadsWhileDrawing) {
      add(loadAccess(number, aspect, VK_ATTACHMENT_LOAD_OP_DONT_CARE), after,
          renderArea(next.viewMask & use->firstViews));
    }
  }
}

}  // namespace

void addLoads(Accesses& list, const cmd::Pass& pass) {
  for (uint32_t slot = 0; slot < raster::kTargetCount; ++slot) {
    addSlot(list, loadAccess(slot, aspectOf(slot), pass.raster.attachments[slot].loadOp), pass, areaOf(pass.raster));
  }
  const image::Surface& rates = pass.raster.shadingRates;
  const Access read = pass.raster.ratesAreDensities
                          ? Access{Kind::Other, VK_PIPELINE_STAGE_2_FRAGMENT_DENSITY_PROCESS_BIT_EXT,
                                   VK_ACCESS_2_FRAGMENT_DENSITY_MAP_READ_BIT_EXT}
                          : Access{Kind::Other, VK_PIPELINE_STAGE_2_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR,
                                   VK_ACCESS_2_FRAGMENT_SHADING_RATE_ATTACHMENT_READ_BIT_KHR};
  addArea(list, read, pass.shadingRates, VK_IMAGE_ASPECT_COLOR_BIT, rates, {rectOf(rates), {}, 0, rates.slices});
}

Accesses storesOf(const cmd::Pass& pass) {
  Accesses list;
  const Area area = areaOf(pass.raster);
  for (uint32_t slot = 0; slot < raster::kTargetCount; ++slot) {
    const raster::Attachment& attachment = pass.raster.attachments[slot];
    if (attachment.resolve.data) {
      // Depth and stencil too are resolved in this stage, and with these access types.
      addSlot(list, {Kind::Resolve, kColorOutput, VK_ACCESS_2_COLOR_ATTACHMENT_READ_BIT, slot}, pass, area);
      addArea(list, {Kind::Resolve, kColorOutput, VK_ACCESS_2_COLOR_ATTACHMENT_WRITE_BIT, slot}, pass.resolves[slot],
              aspectOf(slot), attachment.resolve, area);
    }
    addSlot(list, storeAccess(slot, aspectOf(slot), attachment.storeOp), pass, area);
  }
  return list;
}

void addBoundary(Accesses& list, const PassInstance& instance) {
  for (uint32_t number = 0; number < instance.renderPass->attachments().size(); ++number) {
    for (const auto aspect : {VK_IMAGE_ASPECT_COLOR_BIT, VK_IMAGE_ASPECT_DEPTH_BIT, VK_IMAGE_ASPECT_STENCIL_BIT}) {
      addBoundaryAspect(list, instance, number, aspect);
    }
  }
}

void addDrawnAttachments(Accesses& list, const cmd::Pass& pass, const raster::GraphicsState& state) {
  if (state.rasterization.discard) return;
  const auto add = [&](uint32_t slot, bool reads, bool writes) {
    if (!reads && !writes) return;
    addSlot(list, attachmentAccess(Kind::Attachment, slot, aspectOf(slot), kEarlyTests | kLateTests, reads, writes),
            pass, areaOf(pass.raster));
  };
  for (uint32_t slot = 0; slot < raster::kMaxColorAttachments; ++slot) {
    const raster::BlendState& blend = state.blend;
    const bool writes = blend.writeMasks[slot] != 0 && (blend.colorWriteEnable >> slot & 1);
    add(slot, writes && (blend.enables[slot] || blend.logicOpEnable), writes);
  }
  const raster::DepthStencilState& tests = state.depthStencil;
  add(raster::kDepthTarget, tests.depthTest || tests.depthBoundsTest, tests.depthTest && tests.depthWrite);
  add(raster::kStencilTarget, tests.stencilTest, tests.writesStencil());
}

void addClear(Accesses& list, const cmd::Pass& pass, const cmd::ClearAttachment& clear) {
  const raster::Pass& where = pass.raster;
  const Area area{nativeRectOf(raster::uprightRectOf(clear.rect.rect), where.area, where.rotation),
                  where.rotation,
                  where.viewMask,
                  clear.rect.layerCount,
                  clear.rect.baseArrayLayer,
                  where.viewAreas,
                  where.area};
  for (uint32_t slot = 0; slot < raster::kTargetCount; ++slot) {
    if (!raster::clearsTarget(clear.attachment, slot)) continue;
    addSlot(list, attachmentAccess(Kind::Attachment, slot, aspectOf(slot), kEarlyTests | kLateTests, false, true), pass,
            area);
  }
}

}  // namespace swivel::icd

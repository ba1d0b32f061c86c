#include "icd/commands/pass_transform.hpp"

#include <fmt/core.h>

#include "base/errors.hpp"
#include "icd/chain.hpp"
#include "icd/objects/framebuffer.hpp"
#include "icd/objects/render_pass.hpp"
#include "raster/pass.hpp"

namespace swivel::icd {
namespace {

// Old Adreno drivers had the two structure types the other way round, and some applications still send those values.
// So the parent decides which structure it is.
template <typename T>
const T* findUnderEitherType(const void* chain) {
  const auto* found = findInChain(chain, VK_STRUCTURE_TYPE_RENDER_PASS_TRANSFORM_BEGIN_INFO_QCOM);
  if (!found) found = findInChain(chain, VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_RENDER_PASS_TRANSFORM_INFO_QCOM);
  return reinterpret_cast<const T*>(found);
}

Rotation checkedRotation(VkSurfaceTransformFlagBitsKHR transform, const char* vuid) {
  if (const std::optional<Rotation> rotation = Rotation::fromTransform(transform)) return *rotation;
  throw InvalidUsage(vuid, fmt::format("transform is {:#x}; use exactly one of IDENTITY, ROTATE_90, ROTATE_180 and "
                                       "ROTATE_270, since a pass cannot be mirrored",
                                       uint32_t(transform)));
}

// Ignoring the identity is harmless. Ignoring a rotation would draw the wrong picture.
void reject(VkSurfaceTransformFlagBitsKHR transform, const char* vuid, const char* text,
            const UsageReporter& reporter) {
  if (transform != VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR) throw InvalidUsage(vuid, text);
  reporter.report(vuid, text);
}

void rejectInDynamicRendering(VkSurfaceTransformFlagBitsKHR transform, const char* vuid,
                              const UsageReporter& reporter) {
  reject(transform, vuid,
         "dynamic rendering takes no transform; use a VkRenderPass that is created with "
         "VK_RENDER_PASS_CREATE_TRANSFORM_BIT_QCOM, or rotate positions, viewports and scissors in the application",
         reporter);
}

std::string textOf(const UprightRect& area) {
  return fmt::format("{}x{} at ({}, {})", area.width(), area.height(), area.left, area.top);
}

void checkCoversFramebuffer(const PassTransform& transform, NativeExtent framebuffer) {
  const auto& [rotation, area] = transform;
  if (area.left != 0 || area.top != 0) {
    throw InvalidUsage("VUID-VkRenderPassBeginInfo-pNext-02869",
                       fmt::format("renderArea.offset is ({}, {}) in a transformed pass; make it (0, 0), and limit "
                                   "drawing with a scissor",
                                   area.left, area.top));
  }
  const NativeExtent needed = rotation.toNative(UprightExtent{area.width(), area.height()});
  if (needed == framebuffer) return;
  const UprightExtent whole = rotation.toUpright(framebuffer);
  const std::string advice =
      rotation.swapsAxes() && framebuffer == NativeExtent{needed.height, needed.width}
          ? fmt::format(
                "width and height were not swapped: make the framebuffer and its images {}x{}, or renderArea {}x{}",
                needed.width, needed.height, whole.width, whole.height)
          : fmt::format("make renderArea the whole upright frame, {}x{}", whole.width, whole.height);
  throw InvalidUsage("VUID-VkRenderPassBeginInfo-pNext-02870",
                     fmt::format("renderArea {}x{} rotated by {} degrees is {}x{}, but the framebuffer is {}x{}; {}",
                                 area.width(), area.height(), rotation.degrees(), needed.width, needed.height,
                                 framebuffer.width, framebuffer.height, advice));
}

}  // namespace

std::optional<PassTransform> transformOf(const VkRenderPassBeginInfo& info, const UsageReporter& reporter) {
  const auto* chained = findUnderEitherType<VkRenderPassTransformBeginInfoQCOM>(info.pNext);
  if (!chained) return std::nullopt;
  reporter.expectExtension(VK_QCOM_RENDER_PASS_TRANSFORM_EXTENSION_NAME, "VkRenderPassTransformBeginInfoQCOM");
  const PassTransform transform{
      checkedRotation(chained->transform, "VUID-VkRenderPassTransformBeginInfoQCOM-transform-02871"),
      raster::uprightRectOf(info.renderArea)};
  if (!objectOf(info.renderPass)->allowsTransform()) {
    throw InvalidUsage(
        "VUID-VkRenderPassTransformBeginInfoQCOM-flags-02872",
        "the render pass cannot be transformed; create it with VK_RENDER_PASS_CREATE_TRANSFORM_BIT_QCOM");
  }
  // Issue 3 in the extension's appendix, which has no VUID.
  if (objectOf(info.renderPass)->densityMap() != VK_ATTACHMENT_UNUSED) {
    reject(chained->transform, "Swivel-density-map-transform",
           "a render pass with a fragment density map cannot be transformed; remove the map, or rotate positions, "
           "viewports and scissors in the application",
           reporter);
  }
  checkCoversFramebuffer(transform, objectOf(info.framebuffer)->extent);
  return transform;
}

std::optional<PassTransform> inheritedTransform(const VkCommandBufferBeginInfo& info, const UsageReporter& reporter) {
  using Inheritance = VkCommandBufferInheritanceRenderPassTransformInfoQCOM;
  const auto* chained =
      info.pInheritanceInfo ? findUnderEitherType<Inheritance>(info.pInheritanceInfo->pNext) : nullptr;
  // The valid usage of vkCmdExecuteCommands places it here instead.
  if (!chained) chained = findUnderEitherType<Inheritance>(info.pNext);
  if (!chained) return std::nullopt;
  if (info.pInheritanceInfo && !info.pInheritanceInfo->renderPass) {
    rejectInDynamicRendering(chained->transform, "Swivel-dynamic-rendering-transform", reporter);
    return std::nullopt;
  }
  reporter.expectExtension(VK_QCOM_RENDER_PASS_TRANSFORM_EXTENSION_NAME,
                           "VkCommandBufferInheritanceRenderPassTransformInfoQCOM");
  return PassTransform{
      checkedRotation(chained->transform, "VUID-VkCommandBufferInheritanceRenderPassTransformInfoQCOM-transform-02864"),
      raster::uprightRectOf(chained->renderArea)};
}

void checkNoTransform(const VkRenderingInfo& info, const UsageReporter& reporter) {
  if (const auto* chained = findUnderEitherType<VkRenderPassTransformBeginInfoQCOM>(info.pNext)) {
    rejectInDynamicRendering(chained->transform, "VUID-VkRenderingInfo-pNext-pNext", reporter);
  }
}

void checkTransformable(const Subpass& subpass, uint32_t index) {
  const auto refuse = [&](const char* vuid, const char* attachment) {
    throw InvalidUsage(vuid, fmt::format("subpass {} has {} attachment, which a transformed pass cannot have; remove "
                                         "it, or VK_RENDER_PASS_CREATE_TRANSFORM_BIT_QCOM",
                                         index, attachment));
  };
  for (uint32_t input : subpass.inputs) {
    if (input != VK_ATTACHMENT_UNUSED) refuse("VUID-VkSubpassDescription-pInputAttachments-02868", "an input");
  }
  if (subpass.shadingRates != VK_ATTACHMENT_UNUSED)
    refuse("VUID-VkRenderPassCreateInfo2-flags-04521", "a shading-rate");
}

void checkInheritedTransform(const std::optional<PassTransform>& pass, const std::optional<PassTransform>& inherited) {
  if (pass && !inherited) {
    throw InvalidUsage("VUID-vkCmdExecuteCommands-pNext-02865",
                       fmt::format("the pass is rotated by {} degrees, but a secondary command buffer does not say so; "
                                   "chain VkCommandBufferInheritanceRenderPassTransformInfoQCOM on its "
                                   "VkCommandBufferInheritanceInfo",
                                   pass->rotation.degrees()));
  }
  const Rotation rotation = pass ? pass->rotation : Rotation();
  if (inherited && inherited->rotation != rotation) {
    throw InvalidUsage("VUID-vkCmdExecuteCommands-pNext-02866",
                       fmt::format("the pass is rotated by {} degrees, but a secondary command buffer was recorded for "
                                   "{}; record it again when the transform changes",
                                   rotation.degrees(), inherited->rotation.degrees()));
  }
  if (pass && inherited->area != pass->area) {
    throw InvalidUsage("VUID-vkCmdExecuteCommands-pNext-02867",
                       fmt::format("the pass's renderArea is {}, but a secondary command buffer was recorded for {}; "
                                   "give both the same upright area",
                                   textOf(pass->area), textOf(inherited->area)));
  }
}

}  // namespace swivel::icd

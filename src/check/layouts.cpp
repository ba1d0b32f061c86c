#include "check/layouts.hpp"

namespace swivel::check {
namespace {

// Several layouts mean the same for one aspect.
VkImageLayout canonical(VkImageLayout layout, VkImageAspectFlags aspect) {
  const bool isStencil = aspect == VK_IMAGE_ASPECT_STENCIL_BIT;
  switch (layout) {
    case VK_IMAGE_LAYOUT_PREINITIALIZED:
    case VK_IMAGE_LAYOUT_ZERO_INITIALIZED_EXT: return VK_IMAGE_LAYOUT_UNDEFINED;
    case VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL:
    case VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL:
    case VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_OPTIMAL:
    case VK_IMAGE_LAYOUT_STENCIL_ATTACHMENT_OPTIMAL: return VK_IMAGE_LAYOUT_ATTACHMENT_OPTIMAL;
    case VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL:
    case VK_IMAGE_LAYOUT_DEPTH_STENCIL_READ_ONLY_OPTIMAL:
    case VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_OPTIMAL:
    case VK_IMAGE_LAYOUT_STENCIL_READ_ONLY_OPTIMAL: return VK_IMAGE_LAYOUT_READ_ONLY_OPTIMAL;
    case VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL:
      return isStencil ? VK_IMAGE_LAYOUT_ATTACHMENT_OPTIMAL : VK_IMAGE_LAYOUT_READ_ONLY_OPTIMAL;
    case VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_STENCIL_READ_ONLY_OPTIMAL:
      return isStencil ? VK_IMAGE_LAYOUT_READ_ONLY_OPTIMAL : VK_IMAGE_LAYOUT_ATTACHMENT_OPTIMAL;
    default: return layout;
  }
}

}  // namespace

std::string nameOf(VkImageLayout layout) {
#define SWIVEL_NAME(name) \
  case VK_IMAGE_LAYOUT_##name: return "VK_IMAGE_LAYOUT_" #name;
  switch (layout) {
    SWIVEL_NAME(UNDEFINED)
    SWIVEL_NAME(GENERAL)
    SWIVEL_NAME(COLOR_ATTACHMENT_OPTIMAL)
    SWIVEL_NAME(DEPTH_STENCIL_ATTACHMENT_OPTIMAL)
    SWIVEL_NAME(DEPTH_STENCIL_READ_ONLY_OPTIMAL)
    SWIVEL_NAME(SHADER_READ_ONLY_OPTIMAL)
    SWIVEL_NAME(TRANSFER_SRC_OPTIMAL)
    SWIVEL_NAME(TRANSFER_DST_OPTIMAL)
    SWIVEL_NAME(PREINITIALIZED)
    SWIVEL_NAME(DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL)
    SWIVEL_NAME(DEPTH_ATTACHMENT_STENCIL_READ_ONLY_OPTIMAL)
    SWIVEL_NAME(DEPTH_ATTACHMENT_OPTIMAL)
    SWIVEL_NAME(DEPTH_READ_ONLY_OPTIMAL)
    SWIVEL_NAME(STENCIL_ATTACHMENT_OPTIMAL)
    SWIVEL_NAME(STENCIL_READ_ONLY_OPTIMAL)
    SWIVEL_NAME(READ_ONLY_OPTIMAL)
    SWIVEL_NAME(ATTACHMENT_OPTIMAL)
    SWIVEL_NAME(RENDERING_LOCAL_READ)
    SWIVEL_NAME(PRESENT_SRC_KHR)
    SWIVEL_NAME(FRAGMENT_DENSITY_MAP_OPTIMAL_EXT)
    SWIVEL_NAME(FRAGMENT_SHADING_RATE_ATTACHMENT_OPTIMAL_KHR)
    SWIVEL_NAME(ATTACHMENT_FEEDBACK_LOOP_OPTIMAL_EXT)
    SWIVEL_NAME(ZERO_INITIALIZED_EXT)
    default: return "layout " + std::to_string(layout);
  }
#undef SWIVEL_NAME
}

bool isReadOnly(VkImageLayout layout, VkImageAspectFlags aspect) {
  return canonical(layout, aspect) == VK_IMAGE_LAYOUT_READ_ONLY_OPTIMAL;
}

void LayoutTracker::bind(const image::Image& image, Range range) {
  states_.update(range, [&](Range, State& state) {
    if (!state.image) state.image = &image;
  });
}

void LayoutTracker::unbind(const image::Image& image, Range range) {
  states_.eraseIf(range, [&](Range, const State& state) { return state.image == &image; });
}

void LayoutTracker::set(const LayoutClaim& claim, Range range, const CommandRef& setter) {
  states_.assign(range, {claim.image, claim.layout, setter});
}

std::optional<LayoutTracker::Mismatch> LayoutTracker::check(const LayoutClaim& claim, const Footprint& footprint,
                                                            Sequence pass) {
  std::optional<Mismatch> mismatch;
  if (claim.layout == VK_IMAGE_LAYOUT_UNDEFINED) return mismatch;
  states_.forEach(footprint.bounds(), [&](Range segment, State& state) {
    if (mismatch || state.image != claim.image || (pass != 0 && state.mismatchedPass == pass)) return;
    if (canonical(state.layout, claim.aspect) == canonical(claim.layout, claim.aspect)) return;
    const Range bytes = footprint.findRun(segment);
    if (bytes.empty()) return;
    mismatch = {state.layout, state.setter, bytes};
    state.mismatchedPass = pass;
  });
  return mismatch;
}

}  // namespace swivel::check

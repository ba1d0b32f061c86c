#include "display/screen.hpp"

#include <fmt/core.h>

#include "base/status.hpp"
#include "display/compositor.hpp"
#include "display/saved_frames.hpp"

namespace swivel::display {
namespace {

// As Android's buffer queue.
constexpr uint32_t kMaxImageCount = 64;
constexpr VkExtent2D kDecidedBySwapchain = {UINT32_MAX, UINT32_MAX};
constexpr VkSurfaceTransformFlagsKHR kRotations =
    VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR | VK_SURFACE_TRANSFORM_ROTATE_90_BIT_KHR |
    VK_SURFACE_TRANSFORM_ROTATE_180_BIT_KHR | VK_SURFACE_TRANSFORM_ROTATE_270_BIT_KHR;
constexpr VkImageUsageFlags kUsages = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT |
                                      VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT |
                                      VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT;

size_t composedBytes(UprightExtent extent) { return sizeof(uint32_t) * extent.width * extent.height; }

}  // namespace

std::optional<VkSurfaceCapabilitiesKHR> Screen::capabilities(uint32_t maxImageSize) const {
  const PanelState now = state();
  if (isLost(now)) return std::nullopt;
  const std::optional<UprightExtent> size = now.upright();
  const VkExtent2D current = size ? VkExtent2D{uint32_t(size->width), uint32_t(size->height)} : kDecidedBySwapchain;
  // X11 allows only the window's extent. A panel that rotates needs the swapped one too, and like Android takes any.
  const bool isFixed = hasSizedWindow() && !panel_.rotates();
  return VkSurfaceCapabilitiesKHR{
      .minImageCount = 2,
      .maxImageCount = kMaxImageCount,
      .currentExtent = current,
      .minImageExtent = isFixed ? current : VkExtent2D{1, 1},
      .maxImageExtent = isFixed ? current : VkExtent2D{maxImageSize, maxImageSize},
      .maxImageArrayLayers = 1,
      .supportedTransforms = kRotations,
      .currentTransform = now.orientation.transform(),
      // Applications written for Android count on the second.
      .supportedCompositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR | VK_COMPOSITE_ALPHA_INHERIT_BIT_KHR,
      .supportedUsageFlags = kUsages};
}

VkResult Screen::statusOf(const SwapchainShape& shape) const {
  if (!window_) return VK_SUCCESS;
  const PanelState now = state();
  if (isLost(now)) return VK_ERROR_SURFACE_LOST_KHR;
  // A resize, which a rotation is not. Applications that leave rotation to the compositor ignore VK_SUBOPTIMAL_KHR.
  const bool wasResized = hasSizedWindow() && now.native != shape.panel.native;
  return wasResized && !shape.scaling.behavior ? VK_ERROR_OUT_OF_DATE_KHR : VK_SUCCESS;
}

FramePath Screen::pathFor(const image::Image& image, const SwapchainShape& shape, os::Mapping::Commit commit) const {
  if (!window_) return {};
  const UprightExtent extent = shape.panel.upright().value_or(shape.preTransform.toUpright(shape.imageExtent));
  if (window_->ignoresAlpha() && isComposed(image.surface(VK_IMAGE_ASPECT_COLOR_BIT, 0), shape.preTransform, extent)) {
    return {.image = window_->share(image.size(), commit)};
  }
  return {.composed = window_->share(composedBytes(extent), commit)};
}

Presentation Screen::present(const SwapchainShape& shape, std::optional<Rotation> previous) {
  const Frame frame = panel_.nextFrame();
  const NativeExtent native = area_->nativeFor(shape, frame.orientation);
  Presentation result{frame, frame.orientation.toUpright(native)};
  const bool isStretchedByRotation = frame.orientation.swapsAxes() != shape.panel.orientation.swapsAxes() &&
                                     result.extent != shape.preTransform.toUpright(shape.imageExtent);
  // As on Android, this is how an application learns that the panel has rotated. Acquiring does not tell it.
  result.isSuboptimal = frame.orientation != shape.preTransform || isStretchedByRotation;

  const Rotation known = previous.value_or(shape.panel.orientation);
  if (frame.isSaved && result.isSuboptimal && known != frame.orientation) {
    appendStatus(kLateFrameStatus, fmt::format("{} {}", frame.number, known.degrees()));
    if (known.toUpright(native) != result.extent) result.drawnExtent = known.toUpright(native);
  }
  const bool followsSuboptimal = area_->followsSuboptimal(shape, result.isSuboptimal);
  if (frame.isSaved && followsSuboptimal && !previous) appendStatus(kRecreatedStatus, std::to_string(frame.number));

  // The window's resize event must be there when the application next looks.
  if (panel_.orientation() != frame.orientation && !frame.isLast) state();
  return result;
}

bool Screen::showShared(const image::Surface& image, const SwapchainShape& shape, FramePath& path,
                        const Presentation& presentation) const {
  const UprightExtent extent = presentation.extent;
  if (path.image && isComposed(image, shape.preTransform, extent)) {
    path.image->show(extent, image.rowPitch, presentation.isPaced);
    return true;
  }
  // The screen has rotated or grown since the path was chosen.
  if (path.composed ? path.composed->bytes().size() < composedBytes(extent) : path.image != nullptr) {
    path.composed = window_->share(composedBytes(extent), os::Mapping::Commit::Now);
  }
  if (!path.composed) return false;
  compose(image, shape.preTransform, extent, reinterpret_cast<uint32_t*>(path.composed->bytes().data()), shape.scaling);
  path.composed->show(extent, sizeof(uint32_t) * extent.width, presentation.isPaced);
  return true;
}

void Screen::show(const image::Surface& image, const SwapchainShape& shape, FramePath& path,
                  const Presentation& presentation) {
  const Frame& frame = presentation.frame;
  const bool sendsPixels = window_ && !showShared(image, shape, path, presentation);
  if (!sendsPixels && !frame.isSaved) return;
  const std::lock_guard lock(mutex_);
  const std::string& folder = panel_.settings().framesFolder;
  if (presentation.drawnExtent) {
    compose(image, shape.preTransform, *presentation.drawnExtent, picture_, shape.scaling);
    saveFrameAsDrawn(folder, frame, picture_);
  }
  compose(image, shape.preTransform, presentation.extent, picture_, shape.scaling);
  if (sendsPixels) window_->show(picture_);
  if (frame.isSaved) saveFrame(folder, frame, shape.preTransform, shape.imageExtent, picture_);
}

}  // namespace swivel::display

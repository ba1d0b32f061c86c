#pragma once

#include <memory>
#include <mutex>

#include "display/panel.hpp"
#include "display/window.hpp"
#include "image/layout.hpp"

namespace swivel::display {

// How one swapchain image reaches the window, if there is a quicker way than Window::show().
struct FramePath {
  std::unique_ptr<SharedFrame> shared;
  // The image itself is to be bound to the shared memory. Otherwise it is composed into it.
  bool holdsImage = false;
};

// How one frame is to be shown.
struct Presentation {
  Frame frame;
  UprightExtent extent;
  // Set if a 90-degree rotation came while the frame was being drawn: the extent that it was drawn for.
  std::optional<UprightExtent> drawnExtent;
  bool isSuboptimal = false;
};

// Where a surface's frames go: to a window or to nowhere, and to files.
class Screen {
 public:
  // Without a window it is headless.
  Screen(Panel& panel, std::unique_ptr<Window> window)
      : panel_(panel), window_(std::move(window)), area_(panel.areaOf(window_.get())) {}

  bool isSupported() const { return !window_ || window_->isSupported(); }

  // Empty once the window is gone.
  std::optional<VkSurfaceCapabilitiesKHR> capabilities(uint32_t maxImageSize) const;

  SwapchainShape shapeFor(Rotation preTransform, NativeExtent imageExtent) const {
    return {preTransform, imageExtent, state()};
  }
  // VK_SUCCESS, VK_ERROR_OUT_OF_DATE_KHR or VK_ERROR_SURFACE_LOST_KHR.
  VkResult statusOf(const SwapchainShape& shape) const;

  FramePath pathFor(const image::Image& image, const SwapchainShape& shape) const;
  // Counts a frame, as the application presents it. `previous` is the orientation of the swapchain's last frame.
  Presentation present(const SwapchainShape& shape, std::optional<Rotation> previous);
  // Any thread may call this.
  void show(const image::Surface& image, const SwapchainShape& shape, const FramePath& path,
            const Presentation& presentation);

 private:
  PanelState state() const { return area_->follow(panel_.orientation(), window_.get()); }

  Panel& panel_;
  std::unique_ptr<Window> window_;
  std::shared_ptr<PanelArea> area_;
  std::mutex mutex_;
  ComposedFrame picture_;
};

}  // namespace swivel::display

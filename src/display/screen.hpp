#pragma once

#include <memory>
#include <mutex>

#include "display/panel.hpp"
#include "display/window.hpp"
#include "image/layout.hpp"

namespace swivel::display {

// How one swapchain image reaches the window, if there is a quicker way than Window::show().
struct FramePath {
  // The image itself is to be bound to this.
  std::unique_ptr<SharedFrame> image;
  // For frames that have to be composed.
  std::unique_ptr<SharedFrame> composed;

  // Until the window system has finished with the last frame. False at the timeout.
  bool waitUntilRead(uint64_t nanoseconds) const {
    return (!image || image->waitUntilRead(nanoseconds)) && (!composed || composed->waitUntilRead(nanoseconds));
  }
};

// How one frame is to be shown.
struct Presentation {
  Frame frame;
  UprightExtent extent;
  // Set if a 90-degree rotation came while the frame was being drawn: the extent that it was drawn for.
  std::optional<UprightExtent> drawnExtent;
  bool isSuboptimal = false;
  // Whether it waits for the frame before it, as in the FIFO modes.
  bool isPaced = false;
};

// Where a surface's frames go: to a window or to nowhere, and to files.
class Screen {
 public:
  // Without a window it is headless.
  Screen(Panel& panel, std::unique_ptr<Window> window)
      : panel_(panel), window_(std::move(window)), area_(panel.areaOf(window_.get())) {}

  bool isSupported() const { return !window_ || window_->isSupported(); }
  bool showsWithinPresent() const { return window_ && window_->showsWithinPresent(); }

  // Empty once the window is gone.
  std::optional<VkSurfaceCapabilitiesKHR> capabilities(uint32_t maxImageSize) const;

  SwapchainShape shapeFor(Rotation preTransform, NativeExtent imageExtent, const Scaling& scaling = {}) const {
    return {preTransform, imageExtent, state(), scaling};
  }
  // VK_SUCCESS, VK_ERROR_OUT_OF_DATE_KHR or VK_ERROR_SURFACE_LOST_KHR.
  VkResult statusOf(const SwapchainShape& shape) const;

  FramePath pathFor(const image::Image& image, const SwapchainShape& shape, os::Mapping::Commit commit) const;
  // Counts a frame, as the application presents it. `previous` is the orientation of the swapchain's last frame.
  Presentation present(const SwapchainShape& shape, std::optional<Rotation> previous);
  // Any thread may call this.
  void show(const image::Surface& image, const SwapchainShape& shape, FramePath& path,
            const Presentation& presentation);

 private:
  bool hasSizedWindow() const { return window_ && window_->hasOwnExtent(); }
  PanelState state() const { return area_->follow(panel_.orientation(), hasSizedWindow() ? window_.get() : nullptr); }
  bool isLost(const PanelState& now) const { return hasSizedWindow() ? !now.native : window_ && !window_->extent(); }
  // False if the path has no shared memory for the frame.
  bool showShared(const image::Surface& image, const SwapchainShape& shape, FramePath& path,
                  const Presentation& presentation) const;

  Panel& panel_;
  std::unique_ptr<Window> window_;
  std::shared_ptr<PanelArea> area_;
  std::mutex mutex_;
  ComposedFrame picture_;
};

}  // namespace swivel::display

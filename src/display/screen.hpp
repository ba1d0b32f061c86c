#pragma once

#include <memory>
#include <mutex>

#include "display/panel.hpp"
#include "display/window.hpp"
#include "image/layout.hpp"

namespace swivel::display {

// What a swapchain was made for.
struct SwapchainShape {
  Rotation preTransform;
  NativeExtent imageExtent;
  // The screen's, at the time. Empty where the swapchain decides it.
  std::optional<UprightExtent> screenExtent;
};

// How one swapchain image reaches the window, if there is a quicker way than Window::show().
struct FramePath {
  std::unique_ptr<SharedFrame> shared;
  // The image itself is to be bound to the shared memory. Otherwise it is composed into it.
  bool holdsImage = false;
};

// Where a surface's frames go: to a window or to nowhere, and to files. It has the same extent however the panel is
// held, so that a correct application shows the same picture at every orientation.
class Screen {
 public:
  // Without a window it is headless.
  Screen(Panel& panel, std::unique_ptr<Window> window) : panel_(panel), window_(std::move(window)) {}

  Panel& panel() const { return panel_; }
  bool isSupported() const { return !window_ || window_->isSupported(); }

  // Empty once the window has gone.
  std::optional<VkSurfaceCapabilitiesKHR> capabilities(uint32_t maxImageSize) const;

  SwapchainShape shapeFor(Rotation preTransform, NativeExtent imageExtent) const {
    return {preTransform, imageExtent, extent()};
  }
  // VK_SUCCESS, VK_ERROR_OUT_OF_DATE_KHR or VK_ERROR_SURFACE_LOST_KHR.
  VkResult statusOf(const SwapchainShape& shape) const;

  FramePath pathFor(const image::Image& image, const SwapchainShape& shape) const;
  // Any thread may call this.
  void show(const image::Surface& image, const SwapchainShape& shape, const FramePath& path, const Frame& frame);

 private:
  std::optional<UprightExtent> extent() const { return window_ ? window_->extent() : panel_.settings().surfaceSize; }

  Panel& panel_;
  std::unique_ptr<Window> window_;
  std::mutex mutex_;
  Picture picture_;
};

}  // namespace swivel::display

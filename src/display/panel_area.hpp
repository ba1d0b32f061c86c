#pragma once

#include <mutex>
#include <optional>

#include "base/rotation.hpp"
#include "display/scaling.hpp"
#include "display/window.hpp"

namespace swivel::display {

// The panel as one surface sees it.
struct PanelState {
  Rotation orientation;
  // Empty if the window is gone, and while swapchains decide the size.
  std::optional<NativeExtent> native;

  std::optional<UprightExtent> upright() const {
    return native ? std::optional(orientation.toUpright(*native)) : std::nullopt;
  }
  bool operator==(const PanelState&) const = default;
};

struct SwapchainShape {
  Rotation preTransform;
  NativeExtent imageExtent;
  // When the swapchain was made.
  PanelState panel;
  // A swapchain that chooses a behaviour follows the window as it is resized.
  Scaling scaling;

  bool operator==(const SwapchainShape&) const = default;
};

// The part of the panel that a window, or a headless surface, fills. As on Android, rotation never changes its native
// size, so a 90-degree rotation swaps its upright size and resizes the window. Any thread may use it.
class PanelArea {
 public:
  // The size is upright at the first orientation. Without one the window decides, or else the swapchain.
  PanelArea(Rotation first, std::optional<UprightExtent> size);

  // Brings the area and its window, if that has an extent of its own, to this orientation.
  PanelState follow(Rotation orientation, Window* window);
  // The native size for a frame that is being presented.
  NativeExtent nativeFor(const SwapchainShape& shape, Rotation orientation);
  // Notes whether a frame was suboptimal. Returns whether the one before was, on a swapchain of the same shape.
  bool followsSuboptimal(const SwapchainShape& shape, bool isSuboptimal);

 private:
  bool followWindow(Rotation orientation, Window& window);

  std::mutex mutex_;
  const bool isSizeGiven_;
  PanelState state_;
  // Of the last frame, while swapchains decide. The first 90-degree rotation makes it the area's.
  std::optional<NativeExtent> presented_;
  // The window's last observed extent, and the last one requested. Any other extent is a resize from outside.
  UprightExtent seen_;
  UprightExtent wanted_;
  std::optional<SwapchainShape> suboptimal_;
};

}  // namespace swivel::display

#include "display/panel_area.hpp"

namespace swivel::display {

PanelArea::PanelArea(Rotation first, std::optional<UprightExtent> size)
    : isSizeGiven_(size.has_value()), state_{first, size ? std::optional(first.toNative(*size)) : std::nullopt} {}

PanelState PanelArea::follow(Rotation orientation, Window* window) {
  const std::lock_guard lock(mutex_);
  if (window && !followWindow(orientation, *window)) return {orientation, std::nullopt};
  if (!state_.native && orientation.swapsAxes() != state_.orientation.swapsAxes()) state_.native = presented_;
  state_.orientation = orientation;
  return state_;
}

// False if the window is gone.
bool PanelArea::followWindow(Rotation orientation, Window& window) {
  const std::optional<UprightExtent> extent = window.extent();
  if (!extent) return false;
  const bool wasResized = *extent != seen_ && *extent != wanted_;
  if (!state_.native || (wasResized && !isSizeGiven_)) state_.native = state_.orientation.toNative(*extent);
  const UprightExtent wanted = orientation.toUpright(*state_.native);
  seen_ = *extent;
  // A request that the window system has refused is not repeated.
  if (wanted != seen_ && (wasResized || wanted != wanted_)) {
    window.resize(wanted);
    seen_ = window.extent().value_or(wanted);
  }
  wanted_ = wanted;
  return true;
}

NativeExtent PanelArea::nativeFor(const SwapchainShape& shape, Rotation orientation) {
  if (shape.panel.native && !shape.scaling.behavior) return *shape.panel.native;
  const std::lock_guard lock(mutex_);
  if (state_.native) return *state_.native;
  return presented_.emplace(orientation.toNative(shape.preTransform.toUpright(shape.imageExtent)));
}

bool PanelArea::followsSuboptimal(const SwapchainShape& shape, bool isSuboptimal) {
  const std::lock_guard lock(mutex_);
  const bool follows = suboptimal_ == shape;
  suboptimal_ = isSuboptimal ? std::optional(shape) : std::nullopt;
  return follows;
}

}  // namespace swivel::display

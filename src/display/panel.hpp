#pragma once

#include <atomic>
#include <map>
#include <memory>
#include <mutex>

#include "base/settings.hpp"
#include "display/panel_area.hpp"

namespace swivel::display {

struct Frame {
  // Counts from 1, over all of a process's surfaces.
  int64_t number = 0;
  Rotation orientation;
  bool isSaved = false;
  // The frame limit ends the process once this frame has been shown.
  bool isLast = false;
};

// The simulated device: its orientation, frame by frame.
class Panel {
 public:
  explicit Panel(const Settings& settings) : settings_(settings) {}

  const Settings& settings() const { return settings_; }
  // Whether its orientation is ever other than 0 degrees.
  bool rotates() const { return !settings_.orientation.isIdentity() || !settings_.orientationChanges.empty(); }
  // For the next frame.
  Rotation orientation() const { return orientationOf(presented_ + 1); }
  // Call this as the application presents, not as the frame is shown, so that its view of the panel is repeatable.
  Frame nextFrame();
  // Gives this upright size to surfaces that would leave it to their swapchains. Call it before making any.
  void setDefaultSize(UprightExtent size) { defaultSize_ = size; }
  // For a window, or for headless surfaces if it is null.
  std::shared_ptr<PanelArea> areaOf(const Window* window);

 private:
  Rotation orientationOf(int64_t frame) const;

  const Settings& settings_;
  std::optional<UprightExtent> defaultSize_;
  std::atomic<int64_t> presented_ = 0;
  std::mutex mutex_;
  // By the window's identifier, or 0. They are kept because some applications make a new surface after each rotation.
  std::map<uint32_t, std::shared_ptr<PanelArea>> areas_;
};

// The one that follows this process's settings.
Panel& panel();

// Exits with status 0, and runs none of the application's exit handlers: its other threads are still at work.
[[noreturn]] void exitAtFrameLimit();

}  // namespace swivel::display

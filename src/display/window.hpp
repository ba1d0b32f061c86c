#pragma once

#include <memory>
#include <optional>
#include <span>

#include "base/os/memory.hpp"
#include "display/composed_frame.hpp"

namespace swivel::display {

inline constexpr const char* kSharedFrameKind = "Swivel frame";

// Zeroed memory that the window system reads in place. One thread at a time may use it.
class SharedFrame {
 public:
  virtual ~SharedFrame() = default;

  virtual std::span<std::byte> bytes() const = 0;
  // Shows them as rows of a ComposedFrame's pixels. They must not change until waitUntilRead() is true. A paced frame
  // first waits for the one before it to be displayed, if the window system tells of that.
  virtual void show(UprightExtent extent, size_t rowPitch, bool isPaced) = 0;
  // False at the timeout.
  virtual bool waitUntilRead(uint64_t nanoseconds) = 0;
};

// A window of the host's window system. Any thread may use it.
class Window {
 public:
  virtual ~Window() = default;

  // The same for all surfaces of one window.
  virtual uint32_t id() const { return 1; }
  // Whether its pixels are of a kind that show() can write.
  virtual bool isSupported() const = 0;
  // If not, it takes the size of each frame, and extent() only says whether it is there.
  virtual bool hasOwnExtent() const { return true; }
  // Empty once the window, or the connection to it, has gone.
  virtual std::optional<UprightExtent> extent() const = 0;
  // Takes effect before the next call, unless the window system refuses.
  virtual void resize(UprightExtent /*extent*/) {}
  virtual void show(const ComposedFrame& picture) = 0;
  // Whether a frame must be shown before vkQueuePresentKHR returns, in order with the application's own requests.
  virtual bool showsWithinPresent() const { return false; }
  // Whether a pixel's highest byte may hold anything.
  virtual bool ignoresAlpha() const { return false; }
  // A faster way to show frames. Null if there is none, as with a remote display.
  virtual std::unique_ptr<SharedFrame> share(size_t /*bytes*/, os::Mapping::Commit) { return nullptr; }
};

}  // namespace swivel::display

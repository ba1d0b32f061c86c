#pragma once

#include <optional>

#include "display/picture.hpp"

namespace swivel::display {

// A window of the host's window system. Any thread may use it.
class Window {
 public:
  virtual ~Window() = default;

  // Whether its pixels are of a kind that show() can write.
  virtual bool isSupported() const = 0;
  // Empty once the window, or the connection to it, has gone.
  virtual std::optional<UprightExtent> extent() const = 0;
  virtual void show(const Picture& picture) = 0;
};

}  // namespace swivel::display

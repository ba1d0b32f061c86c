// Wayland surfaces. libwayland-client is opened on first use, so the driver loads where it is absent.
#pragma once

#include <memory>

#include "display/window.hpp"

struct wl_display;
struct wl_surface;

namespace swivel::display {

// False, with a message, if the library is missing.
bool supportsWayland();

// The window uses the connection only in its own calls and its frames', so it may be destroyed after the connection.
// Without the library it is gone from the start.
std::unique_ptr<Window> openWaylandWindow(wl_display* connection, wl_surface* surface);

}  // namespace swivel::display

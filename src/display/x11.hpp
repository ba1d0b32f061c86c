// X11 windows. The X libraries are opened on first use, so the driver loads where they are absent.
#pragma once

#include <memory>

#include "display/window.hpp"

struct xcb_connection_t;

namespace swivel::display {

// The connection beneath an Xlib Display. Null, with a message, if a library is missing.
xcb_connection_t* xcbConnectionOf(void* xlibDisplay);

bool supportsX11Visual(xcb_connection_t* connection, uint32_t visual);

// With a null connection, or without the X libraries, the window is gone from the start.
std::unique_ptr<Window> openX11Window(xcb_connection_t* connection, uint32_t window);

}  // namespace swivel::display

// The functions of libxcb, which is opened on first use.
#pragma once

#include <xcb/shm.h>
#include <xcb/xcb.h>

#include "base/log.hpp"
#include "base/os/library.hpp"

namespace swivel::display {

// Never closed: the application's connection belongs to it. Empty, with a message, if it is missing.
os::Library openX11Library(const char* name, LogLevel level = LogLevel::Error);

#define SWIVEL_XCB(name) decltype(&xcb_##name) name = library.find<decltype(xcb_##name)>("xcb_" #name)

struct Xcb {
  os::Library library = openX11Library("libxcb.so.1");

  SWIVEL_XCB(change_window_attributes_checked);
  SWIVEL_XCB(configure_window_checked);
  SWIVEL_XCB(connection_has_error);
  SWIVEL_XCB(create_gc_checked);
  SWIVEL_XCB(depth_next);
  SWIVEL_XCB(depth_visuals);
  SWIVEL_XCB(discard_reply);
  SWIVEL_XCB(flush);
  SWIVEL_XCB(free_gc_checked);
  SWIVEL_XCB(generate_id);
  SWIVEL_XCB(get_extension_data);
  SWIVEL_XCB(get_file_descriptor);
  SWIVEL_XCB(get_geometry);
  SWIVEL_XCB(get_geometry_reply);
  SWIVEL_XCB(get_maximum_request_length);
  SWIVEL_XCB(get_setup);
  SWIVEL_XCB(get_window_attributes);
  SWIVEL_XCB(get_window_attributes_reply);
  SWIVEL_XCB(put_image_checked);
  SWIVEL_XCB(request_check);
  SWIVEL_XCB(screen_allowed_depths_iterator);
  SWIVEL_XCB(screen_next);
  SWIVEL_XCB(setup_pixmap_formats);
  SWIVEL_XCB(setup_roots_iterator);
};

// Without it, frames go through the socket.
struct XcbShm {
  os::Library library = openX11Library("libxcb-shm.so.0", LogLevel::Info);

  SWIVEL_XCB(shm_attach_fd_checked);
  SWIVEL_XCB(shm_detach_checked);
  SWIVEL_XCB(shm_id);
  SWIVEL_XCB(shm_put_image_checked);
};

#undef SWIVEL_XCB

const Xcb& xcb();
const XcbShm& xcbShm();

bool isUsable(xcb_connection_t* connection);
// Errors are always collected or discarded. Left alone they would reach the application, and Xlib exits on one.
void ignoreError(xcb_connection_t* connection, xcb_void_cookie_t request);

}  // namespace swivel::display

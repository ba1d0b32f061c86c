#include "display/xcb.hpp"

#include <fmt/core.h>

namespace swivel::display {

os::Library openX11Library(const char* name, LogLevel level) {
  const os::Library library(name);
  if (!library) log(level, fmt::format("X11 windows use a library that is missing: {}", os::Library::lastError()));
  return library;
}

const Xcb& xcb() {
  static const Xcb functions;
  return functions;
}

const XcbShm& xcbShm() {
  static const XcbShm functions;
  return functions;
}

bool isUsable(xcb_connection_t* connection) {
  return connection && xcb().library && !xcb().connection_has_error(connection);
}

void ignoreError(xcb_connection_t* connection, xcb_void_cookie_t request) {
  xcb().discard_reply(connection, request.sequence);
}

}  // namespace swivel::display

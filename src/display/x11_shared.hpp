// Frames in memory that an X server on the same machine maps too (MIT-SHM).
#pragma once

#include "display/window.hpp"

struct xcb_connection_t;

namespace swivel::display {

// Null if the server is remote, lacks the extension or refuses the memory. The frame may outlive the connection.
std::unique_ptr<SharedFrame> shareWithX11(xcb_connection_t* connection, uint32_t window, uint8_t depth, size_t bytes,
                                          os::Mapping::Commit commit);

}  // namespace swivel::display

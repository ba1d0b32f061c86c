#pragma once

#include <span>

#include "dump/picture.hpp"

namespace swivel::diff {

// The channels R, G, B and A of an OpenEXR file's data window, in their own type. Y is grey, and Z alone is depth.
// Throws std::runtime_error with the cause.
dump::Picture decodeExr(std::span<const std::byte> file);

}  // namespace swivel::diff

#pragma once

#include <span>

#include "dump/host_image.hpp"

namespace swivel::diff {

// The channels R, G, B and A of an OpenEXR file's data window, in their own type. Y is grey, and Z alone is depth.
// Throws std::runtime_error with the cause.
dump::HostImage decodeExr(std::span<const std::byte> file);

}  // namespace swivel::diff

#pragma once

#include <span>

#include "dump/host_image.hpp"

namespace swivel::diff {

bool hasPngSignature(std::span<const std::byte> file);

// The stored pixels of any PNG, in 8 or 16 bits, as RGB or, if it can be transparent, RGBA. Gamma and colour profiles
// are ignored. Takes any bytes, and throws std::runtime_error with the cause.
dump::HostImage decodePng(std::span<const std::byte> file);

}  // namespace swivel::diff

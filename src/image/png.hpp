#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace swivel::image {

// `rgb` is tightly packed rows of three bytes a pixel. Applications wait for this, so it favours speed over size.
std::vector<std::byte> encodePng(uint32_t width, uint32_t height, std::span<const uint8_t> rgb);

}  // namespace swivel::image

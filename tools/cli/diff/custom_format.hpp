// Texel layouts from outside Vulkan, such as XRGB8888.
#pragma once

#include <string>

#include "image/format.hpp"

namespace swivel::diff {

// `layout` is a colour format's entry whose channels have been changed. Gives the VkFormat that stores those channels,
// or else a lasting copy of `layout` that is called `name`.
const image::FormatInfo& formatLike(const image::FormatInfo& layout, const std::string& name);

// Without "VK_FORMAT_".
std::string_view nameOf(const image::FormatInfo& format);

}  // namespace swivel::diff

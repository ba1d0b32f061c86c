// The names that Vulkan, Android, DRM and OpenGL give to texel formats.
#pragma once

#include <string>

#include "image/format.hpp"

namespace swivel::diff {

struct NamedFormat {
  const image::FormatInfo* format;
  // How the name was read, if it could have meant something else.
  std::string note;
};

// In any case, with or without a prefix such as VK_FORMAT_ or DRM_FORMAT_. Throws std::runtime_error otherwise.
NamedFormat parseFormat(const std::string& given);

}  // namespace swivel::diff

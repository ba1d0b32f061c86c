// A trace for people to read.
#pragma once

#include "tools/cli/trace/page.hpp"

namespace swivel::trace {

std::string textOf(const Json& document);

// Such as "native pixel (3, 4)".
std::string describePixel(const Json& document);
// Such as "500x300, rotated 90 degrees".
std::string describeArea(const Json& pass);

}  // namespace swivel::trace

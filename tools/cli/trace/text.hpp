// A trace for people to read.
#pragma once

#include "tools/cli/trace/page.hpp"

namespace swivel::trace {

std::string textOf(const Json& document, Style style = {});

// Such as "native pixel (3, 4)".
std::string describePixel(const Json& document);
// Such as "vertex 3 of instance 1", or "compute invocation (1, 0, 0)".
std::string describeInvocation(const Json& document);
// Such as "500x300, rotated 90 degrees".
std::string describeArea(const Json& pass);

}  // namespace swivel::trace

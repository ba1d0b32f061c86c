#pragma once

#include "tools/cli/trace/page.hpp"

namespace swivel::trace {

// The rows for one fragment of a draw, from its coverage to what it wrote.
void writeFragment(Page& page, const Json& draw, const Json& fragment);

}  // namespace swivel::trace

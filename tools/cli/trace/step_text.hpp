#pragma once

#include "tools/cli/trace/page.hpp"

namespace swivel::trace {

// Writes a shader's steps under their source lines. writeEvents() takes a step's `events`.
void writeSteps(Page& page, const Json& steps, FunctionRef<void(const Json& positions)> writeEvents);

}  // namespace swivel::trace

#pragma once

#include "tools/cli/check/session.hpp"

namespace swivel::check {

// Runs the application at other subgroup sizes, and compares its results.
void checkSubgroupSizes(Session& session, bool presents);

}  // namespace swivel::check

#pragma once

#include "tools/cli/check/session.hpp"

namespace swivel::check {

// Runs the sweep, with `upright` as its first run.
void checkRotation(Session& session, const launcher::Recording& upright);

}  // namespace swivel::check

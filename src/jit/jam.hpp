// Unroll and jam. A loop whose every iteration waits for the last, as a ray march's does, leaves most of a core idle.
// If it is inside another loop, its runs for the next few outer iterations can share that time.
#pragma once

#include <optional>

#include "base/target.hpp"
#include "jit/plan.hpp"

namespace swivel::jit {

// A program with the same results and frame, in which one such loop is jammed. Empty if none suits.
std::optional<ir::Program> jamLoops(const Plan& plan, const Target& target);

}  // namespace swivel::jit

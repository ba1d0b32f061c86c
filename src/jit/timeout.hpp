// SWIVEL_TIMEOUT. Loops compare a deadline with a clock in memory, which costs them a few loads.
#pragma once

#include "jit/routine.hpp"

namespace swivel::jit {

// A queue holds one while it works. A thread then advances that clock or, without a timeout, runs the watchdog.
class TimeoutClock {
 public:
  TimeoutClock();
  ~TimeoutClock();
  TimeoutClock(const TimeoutClock&) = delete;
  TimeoutClock& operator=(const TimeoutClock&) = delete;
};

bool needsDeadline(const ir::Program& program);

// `routine` has been through addDeadlineChecks(). The result throws ShaderError when one call outlasts the timeout,
// or when all the calls under the current Stopwatch do.
RoutinePtr withDeadline(RoutinePtr routine, uint32_t deadlineOffset, const std::string& shader);

}  // namespace swivel::jit

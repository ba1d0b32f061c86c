// SWIVEL_TIMEOUT. Loops compare a deadline with a clock in memory, which costs them a few loads.
#pragma once

#include <memory>

#include "shader/exec/routine.hpp"

namespace swivel::shader {

// While one lives, a thread advances that clock. Without a timeout, it does nothing.
class TimeoutClock {
 public:
  TimeoutClock();
  ~TimeoutClock();

 private:
  class Ticker;
  std::unique_ptr<Ticker> ticker_;
};

bool needsDeadline(const ir::Program& program);

// `routine` is `program` after addDeadlineChecks(). The result throws ShaderError when one call outlasts the timeout,
// or when all the calls under the current Stopwatch do.
RoutinePtr withDeadline(RoutinePtr routine, const ir::Program& program);

}  // namespace swivel::shader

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

// `routine` is `program` after addDeadlineChecks(). The result gives each call its deadline, and throws ShaderError
// for one that misses it.
RoutinePtr withDeadline(RoutinePtr routine, const ir::Program& program);

}  // namespace swivel::shader

// Without SWIVEL_TIMEOUT, a shader that never ends is not stopped, but it is named. Each thread publishes its current
// shader in a slot, which the timeout's thread polls, so shader code needs no checks.
#pragma once

#include <chrono>
#include <string>

#include "jit/routine.hpp"

namespace swivel::jit {

// Lives for one call of a routine, or for calls that end together, as a dispatch's do. They do not nest.
// `shader` is Routine::shader().
class RunningShader {
 public:
  explicit RunningShader(const std::string& shader);
  ~RunningShader();
  RunningShader(const RunningShader&) = delete;
  RunningShader& operator=(const RunningShader&) = delete;

  struct Slot;

 private:
  Slot& slot_;
};

inline void runWatched(const Routine& routine, const Arguments& arguments) {
  const RunningShader running(routine.shader());
  routine.run(arguments);
}

inline constexpr std::chrono::seconds kWatchPeriod{1};

// Call it once in each period. It warns of each shader that has been running for several, once.
void warnOfStuckShaders();

}  // namespace swivel::jit

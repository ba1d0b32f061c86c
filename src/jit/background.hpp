// Threads that compile while a lower tier carries on.
#pragma once

#include <functional>

namespace swivel::jit {

// Jobs of low priority are not worth slowing frames for. Together they take about an eighth of CPUs that are busy.
enum class Priority : bool { Normal, Low };

// Jobs start in order, on threads that end when there is nothing left to do. Nothing waits for them, even at exit.
// They must not throw.
void runInBackground(std::function<void()> job, Priority priority);

}  // namespace swivel::jit

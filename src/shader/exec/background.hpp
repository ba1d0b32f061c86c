// Threads that compile while a lower tier carries on.
#pragma once

#include <functional>

namespace swivel::shader {

// Jobs start in order, on threads that end when there is nothing left to do. Nothing waits for them, even at exit.
// They must not throw.
void runInBackground(std::function<void()> job);
// For a job that is not worth slowing a frame for. It lasts for the rest of the thread.
void giveWayToWorkers();

}  // namespace swivel::shader

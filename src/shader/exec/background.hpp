// Threads that compile while the interpreter carries on.
#pragma once

#include <functional>

namespace swivel::shader {

// Jobs start in order, on threads that end when there is nothing left to do. Nothing waits for them, even at exit.
// They must not throw.
void runInBackground(std::function<void()> job);

}  // namespace swivel::shader

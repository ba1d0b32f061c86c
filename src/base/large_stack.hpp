// For deep recursion on an application's thread, whose stack may be small.
#pragma once

#include <cstddef>

#include "base/function_ref.hpp"

namespace swivel {

// Calls `function` on this thread if `bytes` of its stack are known to be free, and otherwise on a new thread, which
// has kThreadStackBytes. If none can start, this thread is the only choice. Exceptions reach the caller.
void callWithStack(size_t bytes, FunctionRef<void()> function);

}  // namespace swivel

// Parallel loops on the driver's own oneTBB arena.
#pragma once

#include <cstddef>

#include "base/function_ref.hpp"

namespace swivel {

int workerCount();

// Calls body(index, worker) for each index below count, under ExactFloatScope, and waits. Indices are handed out in
// rising order. `worker` is below workerCount(), and no two calls of one loop run with the same value at once.
void parallelFor(size_t count, FunctionRef<void(size_t index, int worker)> body);

}  // namespace swivel

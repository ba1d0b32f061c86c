// Parallel loops on the driver's worker pool.
#pragma once

#include <cstddef>

#include "base/function_ref.hpp"

namespace swivel {

// SWIVEL_THREADS, or the CPUs that the process may use. Under a limit on threads or addresses, fewer may run.
int workerCount();

// Calls body(index, worker) for each index below count, under ExactFloatScope, and waits. Indices are handed out in
// rising order. `worker` is the thread's currentWorker(), so no two calls of one loop have the same value at once.
// A loop never waits for another thread's loop.
void parallelFor(size_t count, FunctionRef<void(size_t index, int worker)> body);
// The same in no set order, for indices whose neighbours share memory: each worker starts on a contiguous range of
// its own, and then steals from the others.
void parallelForRuns(size_t count, FunctionRef<void(size_t index, int worker)> body);

}  // namespace swivel

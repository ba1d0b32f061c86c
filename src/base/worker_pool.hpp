// The oneTBB arena that parallel loops run in, and its threads.
#pragma once

#include "base/function_ref.hpp"

namespace swivel {

// A caller's right to use the pool. Only a few fit at once, and taking one never waits.
class PoolSlot {
 public:
  PoolSlot() = default;
  ~PoolSlot();
  PoolSlot(const PoolSlot&) = delete;
  PoolSlot& operator=(const PoolSlot&) = delete;

  // False if other callers hold every slot, or if the pool has no threads.
  bool tryTake();

  // Calls task(0) on this thread, and task(1) to task(count - 1) on any. While it waits for those, this thread runs no
  // other caller's tasks. With too few threads, the last tasks are left out.
  void run(int count, FunctionRef<void(int)> task) const;

 private:
  bool isTaken_ = false;
};

}  // namespace swivel

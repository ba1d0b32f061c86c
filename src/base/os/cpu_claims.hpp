#pragma once

#include <sched.h>

#include <array>
#include <atomic>
#include <cstdint>

namespace swivel::os {

// The CPUs that the threads of one parallel loop are on. Some hypervisors hide the cache topology, so Linux may not
// spread the workers by itself.
class CpuClaims {
 public:
  // Claims the calling thread's CPU. If that is taken, the thread first moves to one that is not. Its affinity is kept.
  void claimOrMove();

  // False if it was taken.
  bool claim(int cpu);

 private:
  bool isClaimed(int cpu) const;

  std::array<std::atomic<uint64_t>, CPU_SETSIZE / 64> claimed_{};
};

// Negative if it is unknown.
int currentCpu();
// If the calling thread is on that CPU, it moves to another.
void leaveCpu(int cpu);

}  // namespace swivel::os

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

 private:
  bool claim(int cpu);
  bool isClaimed(int cpu) const;

  std::array<std::atomic<uint64_t>, CPU_SETSIZE / 64> claimed_{};
};

}  // namespace swivel::os

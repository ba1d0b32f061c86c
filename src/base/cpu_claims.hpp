#pragma once

#include <sched.h>

#include <array>
#include <atomic>
#include <cstdint>

namespace swivel {

// The CPUs that the threads of one parallel loop are on. On virtual machines that hide their caches, Linux often wakes
// a thread on its waker's CPU while another is idle, and leaves it there for many frames.
class CpuClaims {
 public:
  // Claims the calling thread's CPU. If that is taken, the thread first moves to one that is not. Its affinity is kept.
  void claimOrMove();

 private:
  bool claim(int cpu);
  bool isClaimed(int cpu) const;

  std::array<std::atomic<uint64_t>, CPU_SETSIZE / 64> claimed_{};
};

}  // namespace swivel

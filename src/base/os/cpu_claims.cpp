#include "base/os/cpu_claims.hpp"

namespace swivel::os {

bool CpuClaims::claim(int cpu) {
  if (cpu < 0 || cpu >= CPU_SETSIZE) return true;
  const uint64_t bit = uint64_t{1} << cpu % 64;
  return (claimed_[cpu / 64].fetch_or(bit, std::memory_order_relaxed) & bit) == 0;
}

bool CpuClaims::isClaimed(int cpu) const { return claimed_[cpu / 64].load(std::memory_order_relaxed) >> cpu % 64 & 1; }

void CpuClaims::claimOrMove() {
  if (claim(sched_getcpu())) return;
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) != 0) return;
  cpu_set_t unclaimed = allowed;
  for (int cpu = 0; cpu < CPU_SETSIZE; ++cpu) {
    if (isClaimed(cpu)) CPU_CLR(cpu, &unclaimed);
  }
  if (CPU_COUNT(&unclaimed) == 0 || sched_setaffinity(0, sizeof unclaimed, &unclaimed) != 0) return;
  sched_setaffinity(0, sizeof allowed, &allowed);
  claim(sched_getcpu());
}

int currentCpu() { return sched_getcpu(); }

void leaveCpu(int cpu) {
  if (currentCpu() != cpu) return;
  CpuClaims claims;
  claims.claim(cpu);
  claims.claimOrMove();
}

}  // namespace swivel::os

// The addresses of an access, one lane at a time.
#pragma once

#include "shader/exec/baseline/avx2/values.hpp"
#include "shader/exec/baseline/site.hpp"

namespace swivel::shader::baseline::avx2 {

using Site = SiteGuardedBy<Halves>;

inline bool isGuarded(const Site& site) { return site.guard[0] != kNoReg; }

// Lanes reach general registers fastest by way of memory. Those that are guarded off get a harmless address.
class LaneAddresses {
 public:
  LaneAddresses(Values& values, const Site& site, uint64_t displacement, size_t half, bool forStore);

  // Lanes count from the start of the half.
  Address of(uint32_t lane);
  Address after(const Address& address, int64_t bytes) {
    return out_.addressOf(address.base, address.displacement + bytes, address.index);
  }

 private:
  void keep(Reg vector, int32_t offset);
  Reg recall(uint32_t lane, uint32_t bytes);

  Listing& out_;
  uint32_t stride_;
  uint64_t displacement_;
  uint32_t firstLane_;
  int32_t place_;
  Reg base_ = kNoReg;
};

}  // namespace swivel::shader::baseline::avx2

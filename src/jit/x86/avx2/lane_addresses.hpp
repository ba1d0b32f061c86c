// The addresses of an access, one lane at a time.
#pragma once

#include "jit/x86/avx2/value_map.hpp"
#include "jit/x86/site.hpp"

namespace swivel::jit::x86::avx2 {

using Site = SiteGuardedBy<Halves>;

inline bool isGuarded(const Site& site) { return site.guard[0] != kNoReg; }

// Moves each 64 bits of a vector to a general register when it is first asked for. That avoids the latency of storing
// the vector and loading its lanes.
class ScalarPairs {
 public:
  ScalarPairs() = default;
  explicit ScalarPairs(Reg vector) : vector_(vector) {}

  Reg vector() const { return vector_; }
  Reg pair(YmmValueMap& values, uint32_t index);
  Reg word(YmmValueMap& values, uint32_t index);

 private:
  Reg vector_ = kNoReg;
  std::array<Reg, 2> quads_{};
  std::array<Reg, 4> pairs_{};
  std::array<Reg, 8> words_{};
};

// Lanes that are guarded off get a harmless address.
class LaneAddresses {
 public:
  // `offsets` may be left from an access that every path to this one has passed. If so, and they match, they are used.
  LaneAddresses(YmmValueMap& values, const Site& site, uint64_t displacement, size_t half, bool forStore,
                ScalarPairs* offsets = nullptr);
  LaneAddresses(const LaneAddresses&) = delete;
  LaneAddresses& operator=(const LaneAddresses&) = delete;

  // Lanes count from the start of the half.
  Address of(uint32_t lane);
  Address after(const Address& address, int64_t bytes) {
    return out_.addressOf(address.base, address.displacement + bytes, address.index);
  }

 private:
  YmmValueMap& values_;
  Listing& out_;
  uint32_t stride_;
  uint64_t displacement_;
  uint32_t firstLane_;
  Reg base_ = kNoReg;
  // Without a base, whole addresses.
  std::array<ScalarPairs, 2> own_;
  ScalarPairs& offsets_;
};

}  // namespace swivel::jit::x86::avx2

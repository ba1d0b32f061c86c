// The CPU's registers, as a cache of the listing's. Each of those has a home in memory: among the constants, or after
// the work area.
#pragma once

#include <queue>

#include "jit/x86/liveness.hpp"

namespace swivel::jit::x86 {

// A CPU register: first the 32 vector ones, then the 16 general ones, then the 8 masks. AVX2 has no masks, and half the
// vectors.
using Slot = uint8_t;
using Slots = uint64_t;
inline constexpr Slot kFirstGeneralSlot = 32;
inline constexpr Slot kFirstMaskSlot = 48;
inline constexpr Slot kNoSlot = 56;
inline constexpr GeneralRegister kWorkAreaRegister = kRbx;

constexpr Slots slotBit(Slot slot) { return Slots{1} << slot; }
// As instructions name it.
constexpr uint8_t numberOf(Slot slot) { return slot < kFirstGeneralSlot ? slot : slot % 16; }

class RegisterFile {
 public:
  // What the slots hold at one point of the code. Every other register that is needed is at home.
  struct Contents {
    std::array<Reg, kNoSlot> holders{};
    Slots used = 0;
    // Newer than their homes.
    Slots dirty = 0;
  };

  RegisterFile(const Listing& listing, Liveness& liveness, Assembler& out);

  void moveTo(uint32_t position) { position_ = position; }
  Slot slotOf(Reg reg) const { return slots_[reg]; }
  bool holds(Reg reg) const { return slots_[reg] != kNoSlot; }
  Location homeOf(Reg reg);
  // From the start of the work area to the end of the last home.
  uint32_t bytes() const { return bytes_; }

  // Makes room if need be, by sending home whatever outside `locked` is needed latest.
  Slot findFree(Bank bank, Slots locked);
  Slot fetch(Reg reg, Slots locked);
  void copyTo(Slot slot, Reg reg);
  // Notes that `reg` has just been written there.
  void assign(Slot slot, Reg reg);
  void release(Reg reg);
  void evictAll();
  // Leaves only what the loop reads, and spares the loop from sending any of it home again and again.
  void prepareForLoop(uint32_t end);

  // The present contents, without what is not needed from `position` on.
  Contents contentsFor(uint32_t position) const;
  void replace(const Contents& contents);
  // Writes the moves that a jump to `position` needs, if `wanted` is expected there. The contents stay as they are.
  void conform(const Contents& wanted, uint32_t position);

 private:
  struct Lease {
    uint32_t last;
    Reg reg;
    bool operator<(const Lease& other) const { return last > other.last; }
  };

  int32_t leaseHome(Reg reg);
  void transfer(Slot to, Slot from);
  void load(Slot slot, Reg reg);
  void store(Slot slot);
  void evict(Slot slot);

  const Listing& listing_;
  Liveness& liveness_;
  Assembler& out_;
  uint32_t position_ = 0;
  Contents now_;
  std::vector<Slot> slots_;
  std::vector<std::optional<Location>> homes_;
  std::priority_queue<Lease> leases_;
  // Of scalars, and of vectors.
  std::array<std::vector<int32_t>, 2> freeHomes_;
  uint32_t bytes_ = kWorkAreaBytes;
};

}  // namespace swivel::jit::x86

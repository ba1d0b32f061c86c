// The physical registers, as a cache of the listing's virtual ones. Each of those has a spill slot: in the constant
// pool, or after the work area.
#pragma once

#include <queue>

#include "jit/x86/liveness.hpp"

namespace swivel::jit::x86 {

// A physical register: first the 32 vector ones, then the 16 general ones, then the 8 masks. AVX2 has no masks, and
// half the vectors.
using PhysReg = uint8_t;
using PhysRegSet = uint64_t;
inline constexpr PhysReg kFirstGeneral = 32;
inline constexpr PhysReg kFirstMask = 48;
inline constexpr PhysReg kNoPhysReg = 56;
inline constexpr GeneralRegister kWorkAreaRegister = kRbx;

constexpr PhysRegSet bitOf(PhysReg phys) { return PhysRegSet{1} << phys; }
// Its number in an encoding.
constexpr uint8_t numberOf(PhysReg phys) { return phys < kFirstGeneral ? phys : phys % 16; }

class RegisterFile {
 public:
  // What the physical registers hold at one point of the code. Every other live register is spilled.
  struct Contents {
    std::array<Reg, kNoPhysReg> holders{};
    PhysRegSet used = 0;
    // Newer than their spill slots.
    PhysRegSet dirty = 0;
  };

  RegisterFile(const Listing& listing, Liveness& liveness, Assembler& out);

  void moveTo(uint32_t position) { position_ = position; }
  PhysReg physRegOf(Reg reg) const { return physRegs_[reg]; }
  bool holds(Reg reg) const { return physRegs_[reg] != kNoPhysReg; }
  Location spillSlotOf(Reg reg);
  // From the start of the work area to the end of the last spill slot.
  uint32_t bytes() const { return bytes_; }

  // Makes room if need be, by spilling the register outside `locked` whose next use is furthest away.
  PhysReg findFree(Bank bank, PhysRegSet locked);
  PhysReg fetch(Reg reg, PhysRegSet locked);
  // Fetches a vector, if that leaves `spare` registers free. Otherwise each use is a load, and loads are scarce.
  void fetchIfRoom(Reg reg, int spare);
  void copyTo(PhysReg phys, Reg reg);
  // Notes that `reg` has just been written there.
  void assign(PhysReg phys, Reg reg);
  void release(Reg reg);
  void evictAll();
  // Keeps only what the loop reads, and stores that beforehand, so that the loop need not spill it on each iteration.
  void prepareForLoop(uint32_t end);

  // The present contents, without what is not needed from `position` on.
  Contents contentsFor(uint32_t position) const;
  void replace(const Contents& contents);
  // Asks less of a join whose code has not been written yet, so that this path need not reload or store for it.
  void relax(Contents& wanted) const;
  // Writes the moves that a jump to `position` needs, if `wanted` is expected there. The contents stay as they are.
  void resolveEdge(const Contents& wanted, uint32_t position);

 private:
  struct SlotInUse {
    uint32_t last;
    Reg reg;
    bool operator<(const SlotInUse& other) const { return last > other.last; }
  };

  int32_t allocateSpillSlot(Reg reg);
  void transfer(PhysReg to, PhysReg from);
  void load(PhysReg phys, Reg reg);
  void store(PhysReg phys);
  void evict(PhysReg phys);

  const Listing& listing_;
  Liveness& liveness_;
  Assembler& out_;
  uint32_t position_ = 0;
  Contents now_;
  std::vector<PhysReg> physRegs_;
  std::vector<std::optional<Location>> spillSlots_;
  std::priority_queue<SlotInUse> slotsInUse_;
  // Of scalars, and of vectors.
  std::array<std::vector<int32_t>, 2> freeSpillSlots_;
  uint32_t bytes_ = kWorkAreaBytes;
};

}  // namespace swivel::jit::x86

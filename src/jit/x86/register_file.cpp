#include "jit/x86/register_file.hpp"

#include <bit>
#include <utility>

#include "jit/x86/avx512/opcodes.hpp"

namespace swivel::jit::x86 {
namespace {

// Mask 0 cannot govern an instruction.
constexpr PhysRegSet allocatableIn(Bank bank, Isa level) {
  constexpr PhysRegSet kGeneral = 0xffff & ~bitOf(kRsp) & ~bitOf(kWorkAreaRegister);
  if (bank == Bank::Vector) return bitOf(level == Isa::Avx512 ? 32 : 16) - 1;
  return bank == Bank::General ? kGeneral << kFirstGeneral : PhysRegSet{0xfe} << kFirstMask;
}

constexpr Opcode loadFor(PhysReg phys) {
  if (phys < kFirstGeneral) return avx::load();
  return phys < kFirstMask ? gpr::load(8) : kreg::kLoad;
}
constexpr Opcode storeFor(PhysReg phys) {
  if (phys < kFirstGeneral) return avx::kStore;
  return phys < kFirstMask ? gpr::store(8) : kreg::kStore;
}

uint32_t spillBytes(const Listing& listing, Reg reg) {
  return listing.bankOf(reg) == Bank::Vector ? listing.vectorBytes() : sizeof(uint64_t);
}

template <typename Visit>
void forEachPhysReg(PhysRegSet registers, Visit visit) {
  for (; registers != 0; registers &= registers - 1) visit(PhysReg(std::countr_zero(registers)));
}

}  // namespace

RegisterFile::RegisterFile(const Listing& listing, Liveness& liveness, Assembler& out)
    : listing_(listing),
      liveness_(liveness),
      out_(out),
      physRegs_(listing.registers.size(), kNoPhysReg),
      spillSlots_(listing.registers.size()) {
  physRegs_[kWorkArea] = kFirstGeneral + kWorkAreaRegister;
}

int32_t RegisterFile::allocateSpillSlot(Reg reg) {
  const auto freeFor = [&](Reg like) -> auto& { return freeSpillSlots_[listing_.bankOf(like) == Bank::Vector]; };
  for (; !slotsInUse_.empty() && slotsInUse_.top().last < position_; slotsInUse_.pop())
    freeFor(slotsInUse_.top().reg).push_back(spillSlots_[slotsInUse_.top().reg]->displacement);
  std::vector<int32_t>& free = freeFor(reg);
  if (free.empty()) {
    for (uint32_t at = 0; at < ir::kRegisterBytes; at += spillBytes(listing_, reg)) free.push_back(bytes_ + at);
    bytes_ += ir::kRegisterBytes;
  }
  slotsInUse_.push({liveness_.last(reg), reg});
  const int32_t offset = free.back();
  free.pop_back();
  return offset;
}

Location RegisterFile::spillSlotOf(Reg reg) {
  if (spillSlots_[reg]) return *spillSlots_[reg];
  const Listing::Register& description = listing_.registers[reg];
  if (description.constant == Listing::kNone)
    return *(spillSlots_[reg] = Location{kWorkAreaRegister, allocateSpillSlot(reg)});
  const uint32_t bytes = spillBytes(listing_, reg);
  const auto words = std::as_bytes(std::span(listing_.constants[description.constant]));
  return *(spillSlots_[reg] = out_.addConstant(words.first(bytes), bytes));
}

void RegisterFile::transfer(PhysReg to, PhysReg from) {
  out_.emit(loadFor(to), {.reg = numberOf(to), .rm = numberOf(from)});
}

void RegisterFile::load(PhysReg phys, Reg reg) {
  const uint8_t number = numberOf(phys);
  const uint32_t constant = listing_.registers[reg].constant;
  // Clearing a general register in this way would change the flags.
  if (phys < kFirstGeneral && constant != Listing::kNone && listing_.constants[constant] == Words{})
    return out_.emit(xmm(avx::kXor), {number, number, number});
  out_.emit(loadFor(phys), {.reg = number, .memory = spillSlotOf(reg)});
}

void RegisterFile::store(PhysReg phys) {
  out_.emit(storeFor(phys), {.reg = numberOf(phys), .memory = spillSlotOf(now_.holders[phys])});
}

void RegisterFile::evict(PhysReg phys) {
  const Reg reg = now_.holders[phys];
  if ((now_.dirty & bitOf(phys)) != 0 && liveness_.isNeeded(reg, position_)) store(phys);
  release(reg);
}

void RegisterFile::evictAll() {
  forEachPhysReg(now_.used, [&](PhysReg phys) { evict(phys); });
}

PhysReg RegisterFile::findFree(Bank bank, PhysRegSet locked) {
  const PhysRegSet candidates = allocatableIn(bank, listing_.level) & ~locked;
  if (const PhysRegSet free = candidates & ~now_.used) return PhysReg(std::countr_zero(free));
  PhysReg victim = 0;
  uint64_t best = 0;
  forEachPhysReg(candidates, [&](PhysReg phys) {
    const uint64_t distance = uint64_t{liveness_.nextRead(now_.holders[phys], position_)} - position_ + 1;
    // A clean register costs no store.
    const uint64_t score = !liveness_.isNeeded(now_.holders[phys], position_) ? UINT64_MAX
                           : (now_.dirty & bitOf(phys)) != 0                  ? distance
                                                                              : 3 * distance;
    if (score < best) return;
    best = score;
    victim = phys;
  });
  evict(victim);
  return victim;
}

PhysReg RegisterFile::fetch(Reg reg, PhysRegSet locked) {
  if (holds(reg)) return physRegOf(reg);
  const PhysReg phys = findFree(listing_.bankOf(reg), locked);
  load(phys, reg);
  assign(phys, reg);
  now_.dirty &= ~bitOf(phys);
  return phys;
}

void RegisterFile::fetchIfRoom(Reg reg, int spare) {
  const PhysRegSet free = allocatableIn(Bank::Vector, listing_.level) & ~now_.used;
  if (listing_.bankOf(reg) == Bank::Vector && std::popcount(free) > spare) fetch(reg, 0);
}

void RegisterFile::copyTo(PhysReg phys, Reg reg) { holds(reg) ? transfer(phys, physRegOf(reg)) : load(phys, reg); }

void RegisterFile::assign(PhysReg phys, Reg reg) {
  release(reg);
  now_.holders[phys] = reg;
  now_.used |= bitOf(phys);
  now_.dirty |= bitOf(phys);
  physRegs_[reg] = phys;
}

void RegisterFile::release(Reg reg) {
  if (!holds(reg)) return;
  const PhysReg phys = std::exchange(physRegs_[reg], kNoPhysReg);
  now_.holders[phys] = kNoReg;
  now_.used &= ~bitOf(phys);
  now_.dirty &= ~bitOf(phys);
}

void RegisterFile::prepareForLoop(uint32_t end) {
  forEachPhysReg(now_.used, [&](PhysReg phys) {
    const Reg reg = now_.holders[phys];
    if (liveness_.last(reg) < position_ || liveness_.nextRead(reg, position_) > end) return evict(phys);
    if (listing_.registers[reg].isVariable) return assign(phys, reg);
    if ((now_.dirty & bitOf(phys)) != 0) store(phys);
    now_.dirty &= ~bitOf(phys);
  });
}

RegisterFile::Contents RegisterFile::contentsFor(uint32_t position) const {
  Contents contents;
  forEachPhysReg(now_.used, [&](PhysReg phys) {
    const Reg reg = now_.holders[phys];
    if (liveness_.first(reg) > position || liveness_.last(reg) < position) return;
    contents.holders[phys] = reg;
    contents.used |= bitOf(phys);
  });
  contents.dirty = now_.dirty & contents.used;
  return contents;
}

void RegisterFile::replace(const Contents& contents) {
  forEachPhysReg(now_.used, [&](PhysReg phys) { physRegs_[now_.holders[phys]] = kNoPhysReg; });
  now_ = contents;
  forEachPhysReg(now_.used, [&](PhysReg phys) { physRegs_[now_.holders[phys]] = phys; });
}

// The paths that have arrived still comply, since they have each clean register in its spill slot too.
void RegisterFile::relax(Contents& wanted) const {
  forEachPhysReg(wanted.used & ~wanted.dirty, [&](PhysReg phys) {
    const PhysReg source = physRegOf(wanted.holders[phys]);
    if ((now_.dirty & bitOf(source)) != 0) {
      wanted.dirty |= bitOf(phys);
    } else if (source != phys) {
      wanted.used &= ~bitOf(phys);
      wanted.holders[phys] = kNoReg;
    }
  });
}

void RegisterFile::resolveEdge(const Contents& wanted, uint32_t position) {
  PhysRegSet toStore = contentsFor(position).dirty;
  PhysRegSet toLoad = 0;
  // The registers that are still to be moved to, and from.
  PhysRegSet targets = 0;
  PhysRegSet sources = 0;
  forEachPhysReg(wanted.used, [&](PhysReg phys) {
    const PhysReg source = physRegOf(wanted.holders[phys]);
    if ((wanted.dirty & bitOf(phys)) != 0) toStore &= ~bitOf(source);
    if (source == phys) return;
    (source == kNoPhysReg ? toLoad : targets) |= bitOf(phys);
    sources |= bitOf(source);
  });
  forEachPhysReg(toStore, [&](PhysReg phys) { store(phys); });
  while (targets != 0) {
    const PhysRegSet ready = targets & ~sources;
    const auto phys = PhysReg(std::countr_zero(ready != 0 ? ready : targets));
    const PhysReg source = physRegOf(wanted.holders[phys]);
    if (ready != 0) {
      transfer(phys, source);
    } else {
      // Only cycles are left. One value goes through its spill slot.
      if ((now_.dirty & bitOf(source)) != 0) store(source);
      toLoad |= bitOf(phys);
    }
    targets &= ~bitOf(phys);
    sources &= ~bitOf(source);
  }
  forEachPhysReg(toLoad, [&](PhysReg phys) { load(phys, wanted.holders[phys]); });
}

}  // namespace swivel::jit::x86

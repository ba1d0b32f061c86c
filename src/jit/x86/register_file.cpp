#include "jit/x86/register_file.hpp"

#include <bit>
#include <utility>

#include "jit/x86/avx2/opcodes.hpp"
#include "jit/x86/avx512/opcodes.hpp"

namespace swivel::jit::x86 {
namespace {

// Mask 0 cannot govern an instruction.
constexpr Slots slotsOf(Bank bank, Isa level) {
  constexpr Slots kGeneral = 0xffff & ~slotBit(kRsp) & ~slotBit(kWorkAreaRegister);
  if (bank == Bank::Vector) return slotBit(level == Isa::Avx512 ? 32 : 16) - 1;
  return bank == Bank::General ? kGeneral << kFirstGeneralSlot : Slots{0xfe} << kFirstMaskSlot;
}

constexpr Opcode loadFor(Slot slot, Isa level) {
  if (slot < kFirstGeneralSlot) return level == Isa::Avx512 ? zmm::load() : ymm::kLoad;
  return slot < kFirstMaskSlot ? gpr::load(8) : kreg::kLoad;
}
constexpr Opcode storeFor(Slot slot, Isa level) {
  if (slot < kFirstGeneralSlot) return level == Isa::Avx512 ? zmm::store() : ymm::kStore;
  return slot < kFirstMaskSlot ? gpr::store(8) : kreg::kStore;
}
constexpr Opcode clearFor(Isa level) { return level == Isa::Avx512 ? zmm::onBytes(16, zmm::kXor) : xmm(ymm::kXor); }

uint32_t homeBytes(const Listing& listing, Reg reg) {
  return listing.bankOf(reg) == Bank::Vector ? listing.vectorBytes() : sizeof(uint64_t);
}

template <typename Visit>
void forEachSlot(Slots slots, Visit visit) {
  for (; slots != 0; slots &= slots - 1) visit(Slot(std::countr_zero(slots)));
}

}  // namespace

RegisterFile::RegisterFile(const Listing& listing, Liveness& liveness, Assembler& out)
    : listing_(listing),
      liveness_(liveness),
      out_(out),
      slots_(listing.registers.size(), kNoSlot),
      homes_(listing.registers.size()) {
  slots_[kWorkArea] = kFirstGeneralSlot + kWorkAreaRegister;
}

int32_t RegisterFile::leaseHome(Reg reg) {
  const auto freeFor = [&](Reg like) -> auto& { return freeHomes_[listing_.bankOf(like) == Bank::Vector]; };
  for (; !leases_.empty() && leases_.top().last < position_; leases_.pop())
    freeFor(leases_.top().reg).push_back(homes_[leases_.top().reg]->displacement);
  std::vector<int32_t>& free = freeFor(reg);
  if (free.empty()) {
    for (uint32_t at = 0; at < ir::kRegisterBytes; at += homeBytes(listing_, reg)) free.push_back(bytes_ + at);
    bytes_ += ir::kRegisterBytes;
  }
  leases_.push({liveness_.last(reg), reg});
  const int32_t offset = free.back();
  free.pop_back();
  return offset;
}

Location RegisterFile::homeOf(Reg reg) {
  if (homes_[reg]) return *homes_[reg];
  const Listing::Register& description = listing_.registers[reg];
  if (description.constant == Listing::kNone) return *(homes_[reg] = Location{kWorkAreaRegister, leaseHome(reg)});
  const uint32_t bytes = homeBytes(listing_, reg);
  const auto words = std::as_bytes(std::span(listing_.constants[description.constant]));
  return *(homes_[reg] = out_.addConstant(words.first(bytes), bytes));
}

void RegisterFile::transfer(Slot to, Slot from) {
  out_.emit(loadFor(to, listing_.level), {.reg = numberOf(to), .rm = numberOf(from)});
}

void RegisterFile::load(Slot slot, Reg reg) {
  const uint8_t number = numberOf(slot);
  const uint32_t constant = listing_.registers[reg].constant;
  // Clearing a general register in this way would change the flags.
  if (slot < kFirstGeneralSlot && constant != Listing::kNone && listing_.constants[constant] == Words{})
    return out_.emit(clearFor(listing_.level), {number, number, number});
  out_.emit(loadFor(slot, listing_.level), {.reg = number, .memory = homeOf(reg)});
}

void RegisterFile::store(Slot slot) {
  out_.emit(storeFor(slot, listing_.level), {.reg = numberOf(slot), .memory = homeOf(now_.holders[slot])});
}

void RegisterFile::evict(Slot slot) {
  const Reg reg = now_.holders[slot];
  if ((now_.dirty & slotBit(slot)) != 0 && liveness_.isNeeded(reg, position_)) store(slot);
  release(reg);
}

void RegisterFile::evictAll() {
  forEachSlot(now_.used, [&](Slot slot) { evict(slot); });
}

Slot RegisterFile::findFree(Bank bank, Slots locked) {
  const Slots candidates = slotsOf(bank, listing_.level) & ~locked;
  if (const Slots free = candidates & ~now_.used) return Slot(std::countr_zero(free));
  Slot victim = 0;
  uint64_t best = 0;
  forEachSlot(candidates, [&](Slot slot) {
    const uint64_t distance = uint64_t{liveness_.nextRead(now_.holders[slot], position_)} - position_ + 1;
    // What is at home already costs no store.
    const uint64_t merit = !liveness_.isNeeded(now_.holders[slot], position_) ? UINT64_MAX
                           : (now_.dirty & slotBit(slot)) != 0                ? distance
                                                                              : 3 * distance;
    if (merit < best) return;
    best = merit;
    victim = slot;
  });
  evict(victim);
  return victim;
}

Slot RegisterFile::fetch(Reg reg, Slots locked) {
  if (holds(reg)) return slotOf(reg);
  const Slot slot = findFree(listing_.bankOf(reg), locked);
  load(slot, reg);
  assign(slot, reg);
  now_.dirty &= ~slotBit(slot);
  return slot;
}

void RegisterFile::copyTo(Slot slot, Reg reg) { holds(reg) ? transfer(slot, slotOf(reg)) : load(slot, reg); }

void RegisterFile::assign(Slot slot, Reg reg) {
  release(reg);
  now_.holders[slot] = reg;
  now_.used |= slotBit(slot);
  now_.dirty |= slotBit(slot);
  slots_[reg] = slot;
}

void RegisterFile::release(Reg reg) {
  if (!holds(reg)) return;
  const Slot slot = std::exchange(slots_[reg], kNoSlot);
  now_.holders[slot] = kNoReg;
  now_.used &= ~slotBit(slot);
  now_.dirty &= ~slotBit(slot);
}

void RegisterFile::prepareForLoop(uint32_t end) {
  forEachSlot(now_.used, [&](Slot slot) {
    const Reg reg = now_.holders[slot];
    if (liveness_.last(reg) < position_ || liveness_.nextRead(reg, position_) > end) return evict(slot);
    if (listing_.registers[reg].isVariable) return assign(slot, reg);
    if ((now_.dirty & slotBit(slot)) != 0) store(slot);
    now_.dirty &= ~slotBit(slot);
  });
}

RegisterFile::Contents RegisterFile::contentsFor(uint32_t position) const {
  Contents contents;
  forEachSlot(now_.used, [&](Slot slot) {
    const Reg reg = now_.holders[slot];
    if (liveness_.first(reg) > position || liveness_.last(reg) < position) return;
    contents.holders[slot] = reg;
    contents.used |= slotBit(slot);
  });
  contents.dirty = now_.dirty & contents.used;
  return contents;
}

void RegisterFile::replace(const Contents& contents) {
  forEachSlot(now_.used, [&](Slot slot) { slots_[now_.holders[slot]] = kNoSlot; });
  now_ = contents;
  forEachSlot(now_.used, [&](Slot slot) { slots_[now_.holders[slot]] = slot; });
}

void RegisterFile::conform(const Contents& wanted, uint32_t position) {
  Slots toStore = contentsFor(position).dirty;
  Slots toLoad = 0;
  // The slots that are still to be moved to, and from.
  Slots targets = 0;
  Slots sources = 0;
  forEachSlot(wanted.used, [&](Slot slot) {
    const Slot source = slotOf(wanted.holders[slot]);
    if ((wanted.dirty & slotBit(slot)) != 0) toStore &= ~slotBit(source);
    if (source == slot) return;
    (source == kNoSlot ? toLoad : targets) |= slotBit(slot);
    sources |= slotBit(source);
  });
  forEachSlot(toStore, [&](Slot slot) { store(slot); });
  while (targets != 0) {
    const Slots ready = targets & ~sources;
    const auto slot = Slot(std::countr_zero(ready != 0 ? ready : targets));
    const Slot source = slotOf(wanted.holders[slot]);
    if (ready != 0) {
      transfer(slot, source);
    } else {
      // Only cycles are left. One value goes round by way of its home.
      if ((now_.dirty & slotBit(source)) != 0) store(source);
      toLoad |= slotBit(slot);
    }
    targets &= ~slotBit(slot);
    sources &= ~slotBit(source);
  }
  forEachSlot(toLoad, [&](Slot slot) { load(slot, wanted.holders[slot]); });
}

}  // namespace swivel::jit::x86

#include <algorithm>
#include <atomic>
#include <bit>
#include <type_traits>

#include "ir/step.hpp"

namespace swivel::ir {
namespace {

bool allTakePart(const Step* step, const std::byte* registers) {
  uint32_t all = ~0U;
  for (uint32_t lane = 0; lane < kLanes; ++lane) all &= laneOf<uint32_t>(step, registers, kGuard, lane);
  return all != 0;
}

// T is the type of a lane, and Stored that of its place in memory.
template <typename T, typename Stored>
struct Access {
  static T loadLane(const Step* step, const std::byte* registers, uint32_t lane) {
    return takesPart(step, registers, lane) ? readRegister<Stored>(addressOf(step, registers, lane), 0) : 0;
  }

  static void storeLane(const Step* step, const std::byte* registers, uint32_t lane) {
    const auto value = Stored(laneOf<T>(step, registers, kStored, lane));
    if (takesPart(step, registers, lane)) std::memcpy(addressOf(step, registers, lane), &value, sizeof value);
  }

  static const Step* loadUniform(const Step* step, std::byte* registers) {
    const T value = loadLane(step, registers, 0);
    return produce<T>(step, registers, [&](uint32_t) { return value; });
  }

  static const Step* loadContiguous(const Step* step, std::byte* registers) {
    if (!allTakePart(step, registers)) return loadEach(step, registers);
    const std::byte* first = addressOf(step, registers, 0);
    return produce<T>(step, registers,
                      [&](uint32_t lane) { return readRegister<Stored>(first, lane * sizeof(Stored)); });
  }

  static const Step* loadIndexed(const Step* step, std::byte* registers) {
    if (!allTakePart(step, registers)) return loadEach(step, registers);
    const auto* base =
        reinterpret_cast<const std::byte*>(laneOf<uint64_t>(step, registers, kBase, 0) + step->immediate);
    return produce<T>(step, registers, [&](uint32_t lane) {
      return readRegister<Stored>(base, laneOf<uint32_t>(step, registers, kOffset, lane));
    });
  }

  [[gnu::noinline]] static const Step* loadEach(const Step* step, std::byte* registers) {
    return produce<T>(step, registers, [&](uint32_t lane) { return loadLane(step, registers, lane); });
  }

  static const Step* storeUniform(const Step* step, std::byte* registers) {
    storeLane(step, registers, 0);
    return step + 1;
  }

  static const Step* storeContiguous(const Step* step, std::byte* registers) {
    if (!allTakePart(step, registers)) return storeEach(step, registers);
    Lanes<Stored> values;
    for (uint32_t lane = 0; lane < kLanes; ++lane) values[lane] = Stored(laneOf<T>(step, registers, kStored, lane));
    std::memcpy(addressOf(step, registers, 0), &values, sizeof values);
    return step + 1;
  }

  [[gnu::noinline]] static const Step* storeEach(const Step* step, std::byte* registers) {
    for (uint32_t lane = 0; lane < kLanes; ++lane) storeLane(step, registers, lane);
    return step + 1;
  }

  static Handler find(StepKind kind) {
    const bool load = kind.op == Op::Load;
    switch (kind.addressing) {
      case Addressing::Uniform: return load ? loadUniform : storeUniform;
      case Addressing::Contiguous: return load ? loadContiguous : storeContiguous;
      case Addressing::Indexed: return load ? loadIndexed : storeEach;
      default: return load ? loadEach : storeEach;
    }
  }
};

template <typename U>
U combine(AtomicOp op, U old, U value, U comparator) {
  using S = std::make_signed_t<U>;
  switch (op) {
    case AtomicOp::Add: return old + value;
    case AtomicOp::MinS: return U(std::min(S(old), S(value)));
    case AtomicOp::MinU: return std::min(old, value);
    case AtomicOp::MaxS: return U(std::max(S(old), S(value)));
    case AtomicOp::MaxU: return std::max(old, value);
    case AtomicOp::And: return old & value;
    case AtomicOp::Or: return old | value;
    case AtomicOp::Xor: return old ^ value;
    case AtomicOp::Exchange: return value;
    case AtomicOp::CompareExchange: break;
  }
  return old == comparator ? value : old;
}

// Changes `target` as `applyLanes` would, which takes the old value and gives the new one. Where one instruction can do
// that, a cache line that threads compete for moves once rather than twice.
template <typename U, AtomicOp op, typename ApplyLanes>
[[gnu::always_inline]] inline void modify(std::atomic_ref<U> target, ApplyLanes applyLanes) {
  if constexpr (op == AtomicOp::Add) {
    applyLanes(target.fetch_add(applyLanes(0)));
  } else if constexpr (op == AtomicOp::Exchange) {
    applyLanes(target.exchange(applyLanes(0)));
  } else {
    U before = target.load(std::memory_order_relaxed);
    while (!target.compare_exchange_weak(before, applyLanes(before))) {
    }
  }
}

// Neighbouring lanes with one address, as for a counter, share one locked instruction.
template <typename U, AtomicOp op>
const Step* atomicEach(const Step* step, std::byte* registers) {
  const auto values = readRegister<Lanes<U>>(registers, step->operands[kStored]);
  Lanes<std::byte*> addresses;
  uint32_t lanes = 0;
  for (uint32_t lane = 0; lane < kLanes; ++lane) addresses[lane] = addressOf(step, registers, lane);
  for (uint32_t lane = 0; lane < kLanes; ++lane) lanes |= laneOf<uint32_t>(step, registers, kGuard, lane) & 1U << lane;
  const auto next = [](uint32_t bits) { return uint32_t(std::countr_zero(bits)); };
  Lanes<U> olds{};
  while (lanes != 0) {
    std::byte* const address = addresses[next(lanes)];
    uint32_t rest = lanes & (lanes - 1);
    while (rest != 0 && addresses[next(rest)] == address) rest &= rest - 1;
    modify<U, op>(std::atomic_ref<U>(*reinterpret_cast<U*>(address)), [&](U value) {
      for (uint32_t run = lanes ^ rest; run != 0; run &= run - 1) {
        const uint32_t lane = next(run);
        olds[lane] = value;
        value = combine(op, value, values[lane], laneOf<U>(step, registers, kComparator, lane));
      }
      return value;
    });
    lanes = rest;
  }
  return produce<U>(step, registers, [&](uint32_t lane) { return olds[lane]; });
}

template <typename U, AtomicOp op>
const Step* unsharedAtomic(const Step* original, std::byte* registers) {
  // A copy, which the stores cannot be taken to change.
  const Step step = *original;
  return produce<U>(original, registers, [&](uint32_t lane) {
    if (!takesPart(&step, registers, lane)) return U{0};
    std::byte* const address = addressOf(&step, registers, lane);
    const U old = readRegister<U>(address, 0);
    const U next =
        combine(op, old, laneOf<U>(&step, registers, kStored, lane), laneOf<U>(&step, registers, kComparator, lane));
    std::memcpy(address, &next, sizeof next);
    return old;
  });
}

// The commonest atomic of all: every lane adds to one counter.
template <typename U>
const Step* addToCounter(const Step* step, std::byte* registers) {
  std::byte* const address = addressOf(step, registers, 0);
  uint32_t strays = 0;
  uint32_t anyLane = 0;
  for (uint32_t lane = 0; lane < kLanes; ++lane) {
    strays |= uint32_t{addressOf(step, registers, lane) != address};
    anyLane |= laneOf<uint32_t>(step, registers, kGuard, lane);
  }
  if (strays != 0 || anyLane == 0) return atomicEach<U, AtomicOp::Add>(step, registers);
  const auto ifTakingPart = [&](uint32_t lane, U value) { return value & -U{takesPart(step, registers, lane)}; };
  Lanes<U> earlier;
  U total = 0;
  for (uint32_t lane = 0; lane < kLanes; ++lane) {
    earlier[lane] = total;
    total += ifTakingPart(lane, laneOf<U>(step, registers, kStored, lane));
  }
  const U old = std::atomic_ref<U>(*reinterpret_cast<U*>(address)).fetch_add(total);
  return produce<U>(step, registers, [&](uint32_t lane) { return ifTakingPart(lane, old + earlier[lane]); });
}

template <typename U, size_t... op>
Handler findAtomic(uint8_t flags, std::index_sequence<op...>) {
  static constexpr Handler kHandlers[][2] = {{atomicEach<U, AtomicOp(op)>, unsharedAtomic<U, AtomicOp(op)>}...};
  return flags == uint8_t(AtomicOp::Add) ? addToCounter<U> : kHandlers[flags % kUnshared][flags / kUnshared];
}

template <typename U>
Handler findFor(StepKind kind) {
  if (kind.op == Op::Atomic)
    return findAtomic<U>(kind.flags, std::make_index_sequence<size_t(AtomicOp::CompareExchange) + 1>{});
  switch (kind.bytes) {
    case 1: return Access<U, uint8_t>::find(kind);
    case 2: return Access<U, uint16_t>::find(kind);
    case 4: return Access<U, uint32_t>::find(kind);
    default: return Access<U, U>::find(kind);
  }
}

Handler findAccess(StepKind kind) { return isWide(kind.type) ? findFor<uint64_t>(kind) : findFor<uint32_t>(kind); }

}  // namespace

template <>
MemorySteps MemorySteps::build(CompiledLevel) {
  return {findAccess};
}

}  // namespace swivel::ir

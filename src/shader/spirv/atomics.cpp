#include "shader/spirv/atomics.hpp"

#include "shader/spirv/hole_guard.hpp"
#include "shader/spirv/memory_place.hpp"
#include "shader/spirv/usage.hpp"

namespace swivel::shader::spirv {
namespace {

using ir::AtomicOp;

enum Operand { kPointer, kScope, kSemantics, kValue };
// OpAtomicCompareExchange has a second semantics operand.
constexpr size_t kExchangeValue = 4;
constexpr size_t kComparator = 5;

// An unaligned atomic needs an invalid layout, and may raise a split-lock signal. It is treated as out of bounds.
ir::Bool isAligned(const BoundedRange& range, uint32_t bytes) {
  return ((ir::convert<ir::UInt>(range.start.base) + range.position()) & (bytes - 1)) == 0U;
}

class Atomic {
 public:
  Atomic(const Place& place, ir::Bool mayStore, bool shared)
      : leaf_(place.type()),
        range_(place.range()),
        guard_(range_.canAccess(leaf_.bytes) & isAligned(range_, leaf_.bytes) & mayStore &
               HoleGuard::allowsWrite(range_.start)),
        shared_(shared) {}

  Scalar modify(AtomicOp op, Scalar value, Scalar comparator = {}) const {
    if (leaf_.isHalf()) return modifyHalf([](Scalar, Scalar next) { return next; }, value);
    const Scalar bits = toBits(value);
    const ir::Pointer at = range_.start;
    const Scalar old =
        bits.width() == 64
            ? Scalar(ir::atomic(op, at, bits.as<ir::ULong>(), guard_, comparator.as<ir::ULong>(), shared_))
            : Scalar(ir::atomic(op, at, bits.as<ir::UInt>(), guard_, comparator.as<ir::UInt>(), shared_));
    return fromBits(old, value.type());
  }

  // A compare-and-swap loop, for operations that have no atomic instruction.
  Scalar modify(Scalar (*combine)(Scalar, Scalar), Scalar value) const {
    if (leaf_.isHalf()) return modifyHalf(combine, value);
    Scalar old;
    ir::loop([&](ir::Exit done) {
      old = loadScalar(range_.start, value.type(), leaf_.bytes, ir::Memory::Volatile, guard_);
      const Scalar seen = modify(AtomicOp::CompareExchange, toBits(combine(old, value)), toBits(old));
      done.takeIf(isEqual(seen, toBits(old)));
    });
    return old;
  }

 private:
  // A compare-and-swap loop on the aligned word that holds the half.
  Scalar modifyHalf(Scalar (*combine)(Scalar, Scalar), Scalar value) const {
    const ir::Pointer word{range_.address() & ~uint64_t{3}};
    const ir::UInt shift = (ir::convert<ir::UInt>(range_.address()) & 2U) * 8U;
    ir::UInt old;
    ir::loop([&](ir::Exit done) {
      const auto before = ir::load<ir::UInt>(word, ir::Memory::Volatile, guard_);
      old = before >> shift & 0xffffU;
      const auto next = narrow(combine(widen(old, leaf_, false), widen(value, leaf_, false)), leaf_).as<ir::UInt>();
      const ir::UInt after = before ^ (old ^ next) << shift;
      done.takeIf(ir::atomic(AtomicOp::CompareExchange, word, after, guard_, before, shared_) == before);
    });
    return old;
  }

  const Type& leaf_;
  BoundedRange range_;
  ir::Bool guard_;
  bool shared_;
};

Scalar readModifyWrite(const Operation& operation, const Atomic& atomic) {
  const auto operand = [&](size_t index = kValue) { return operation.operand(index)[0]; };
  const Scalar one = Scalar::constant(carrierOf(operation.type()), 1);
  switch (operation.op()) {
    case spv::OpAtomicExchange: return atomic.modify(AtomicOp::Exchange, operand());
    case spv::OpAtomicIIncrement: return atomic.modify(AtomicOp::Add, one);
    case spv::OpAtomicIDecrement: return atomic.modify(AtomicOp::Add, -one);
    case spv::OpAtomicIAdd: return atomic.modify(AtomicOp::Add, operand());
    case spv::OpAtomicISub: return atomic.modify(AtomicOp::Add, -operand());
    case spv::OpAtomicSMin: return atomic.modify(AtomicOp::MinS, operand());
    case spv::OpAtomicUMin: return atomic.modify(AtomicOp::MinU, operand());
    case spv::OpAtomicSMax: return atomic.modify(AtomicOp::MaxS, operand());
    case spv::OpAtomicUMax: return atomic.modify(AtomicOp::MaxU, operand());
    case spv::OpAtomicAnd: return atomic.modify(AtomicOp::And, operand());
    case spv::OpAtomicOr: return atomic.modify(AtomicOp::Or, operand());
    case spv::OpAtomicXor: return atomic.modify(AtomicOp::Xor, operand());
    case spv::OpAtomicFAddEXT: return atomic.modify([](Scalar a, Scalar b) { return a + b; }, operand());
    case spv::OpAtomicFMinEXT: return atomic.modify(commutativeMin, operand());
    case spv::OpAtomicFMaxEXT: return atomic.modify(commutativeMax, operand());
    default: return atomic.modify(AtomicOp::CompareExchange, operand(kExchangeValue), operand(kComparator));
  }
}

}  // namespace

bool isAtomic(spv::Op op) {
  return (op >= spv::OpAtomicLoad && op <= spv::OpAtomicXor) || op == spv::OpAtomicFAddEXT ||
         op == spv::OpAtomicFMinEXT || op == spv::OpAtomicFMaxEXT;
}

// Lane IR's atomics order everything around them; plain loads and stores need a barrier for that.
Scalars emitAtomic(const Operation& operation, ir::Bool mayStore) {
  const PlacePtr place = operation.place(
      kPointer, operation.op() == spv::OpAtomicStore ? operation.operandType(kValue) : operation.type());
  const auto barrier = [&] { emitMemoryBarrier(operation.constant(kScope), operation.constant(kSemantics)); };
  if (operation.op() == spv::OpAtomicLoad) {
    Scalars value = place->loadCoherent();
    barrier();
    return value;
  }
  const bool shared = !isWorkgroupMemory(operation.operandType(kPointer).storage);
  if (operation.op() == spv::OpAtomicStore) {
    barrier();
    // A plain 64-bit store may be split into two words, so it is not atomic.
    if (shared && place->type().bytes == sizeof(uint64_t)) {
      Atomic(*place, mayStore, shared).modify(AtomicOp::Exchange, operation.operand(kValue)[0]);
    } else {
      place->store(operation.operand(kValue), mayStore);
    }
    return {};
  }
  return {readModifyWrite(operation, Atomic(*place, mayStore, shared))};
}

// A workgroup runs on one thread, so only wider scopes need anything.
bool spansThreads(uint32_t scope, uint32_t semantics) {
  constexpr uint32_t kSharedMemory =
      uint32_t{spv::MemorySemanticsUniformMemoryMask} | spv::MemorySemanticsImageMemoryMask;
  return (scope <= spv::ScopeDevice || scope == spv::ScopeQueueFamily) && (semantics & kSharedMemory) != 0;
}

void emitMemoryBarrier(uint32_t scope, uint32_t semantics) {
  if (spansThreads(scope, semantics)) ir::Builder::current().emit(ir::Op::Fence, ir::Type::Void);
}

}  // namespace swivel::shader::spirv

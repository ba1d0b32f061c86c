#include "ir/simplify.hpp"

#include <algorithm>
#include <bit>
#include <cassert>
#include <cmath>

#include "ir/bounds.hpp"
#include "ir/step.hpp"

namespace swivel::ir {
namespace {

constexpr uint64_t kIdentityPermutation = 0xfedcba9876543210;
constexpr uint64_t kIdentitySwizzle = 0x03020100;

uint64_t floatBits(Type type, double value) {
  return isWide(type) ? std::bit_cast<uint64_t>(value) : std::bit_cast<uint32_t>(float(value));
}

bool isNan(Type type, uint64_t bits) { return (bits & allOnes(type) >> 1) > floatBits(type, INFINITY); }

// The reciprocal of a power of two, when both are normal numbers.
std::optional<uint64_t> exactReciprocal(Type type, uint64_t bits) {
  const uint32_t mantissaBits = isWide(type) ? 52 : 23;
  const uint64_t magnitude = bits & allOnes(type) >> 1;
  const uint64_t twiceOne = 2 * floatBits(type, 1);
  if (magnitude == 0 || magnitude >= twiceOne || uint32_t(std::countr_zero(magnitude)) < mantissaBits) return {};
  return (twiceOne - magnitude) | (bits ^ magnitude);
}

class Simplifier {
 public:
  Simplifier(Builder& builder, Instruction& instruction)
      : builder_(builder), in_(instruction), a_(instruction.operands[0]), b_(instruction.operands[1]) {}

  Id run() {
    if (accessesMemory(in_.op)) return access();
    if (isCrossLane(in_.op)) return crossLane();
    if (!isLanewise(in_.op)) return kNoId;
    if (builder_.typeOf(a_) == Type::Bool && (in_.op == Op::Equal || in_.op == Op::NotEqual)) {
      const Id different = emit(Op::Xor, {a_, b_});
      return in_.op == Op::Equal ? invert(different) : different;
    }
    const auto operands = operandsOf(in_);
    if (std::all_of(operands.begin(), operands.end(), [&](Id id) { return bits(id).has_value(); })) return fold();
    if (in_.op == Op::Select) return select();
    if (operands.size() == 1) return unary();
    if (in_.op == Op::Fma && bits(in_.operands[2]) == floatBits(in_.type, -0.0)) return emit(Op::FMul, {a_, b_});
    if (has(in_.op, kCommutative) && !bits(b_) && (bits(a_) || a_ > b_)) std::swap(a_, b_);
    if (const auto right = bits(b_)) return isFloat(in_.type) ? floatWithConstant(*right) : withConstant(*right);
    return a_ == b_ ? withItself() : onLaneBits();
  }

 private:
  std::optional<uint64_t> bits(Id value) const { return builder_.constantBits(value); }
  Id constant(uint64_t value) { return builder_.constant(in_.type, value); }
  Id emit(Op op, std::initializer_list<Id> operands) { return builder_.emit(op, in_.type, operands); }
  // Arithmetic that is an identity on numbers still makes a NaN canonical.
  Id canonical(Id value) { return emit(Op::Canonicalize, {value}); }
  Id invert(Id value) { return builder_.emit(Op::Xor, Type::Bool, {value, builder_.constant(Type::Bool, 1)}); }

  // The definition of `value`, if it is an `op`. Outside its loop, it may be from an earlier iteration than its
  // operands.
  std::optional<Instruction> match(Id value, Op op) const {
    if (builder_.at(value).op != op || !builder_.inScope(value)) return {};
    return builder_.at(value);
  }
  std::optional<Instruction> matchWithConstant(Id value, Op op) const {
    const auto found = match(value, op);
    return found && bits(found->operands[1]) ? found : std::nullopt;
  }

  Id fold() {
    alignas(64) std::byte registers[kLoneStepBytes];
    for (size_t i = 0; i < operandCount(in_); ++i) {
      const Type type = builder_.typeOf(in_.operands[i]);
      const uint64_t value = type == Type::Bool ? -*bits(in_.operands[i]) : *bits(in_.operands[i]);
      Lanes<uint64_t> lanes;
      lanes.fill(isWide(type) ? value : uint32_t(value) * 0x100000001U);
      std::memcpy(registers + loneOperandOffset(i), &lanes, sizeof lanes);
    }
    const Handler handler = findHandler({in_.op, in_.type, builder_.typeOf(a_)});
    assert(handler);
    const ExactFloatScope exact;
    runLoneStep(handler, in_.immediate, registers);
    const uint64_t result = readRegister<uint64_t>(registers, 0);
    return constant(has(in_.op, kCanonicalNan) && isNan(in_.type, result) ? canonicalNan(in_.type) : result);
  }

  Id unary() {
    switch (in_.op) {
      case Op::Bitcast: return undo(in_.op);
      case Op::FNeg: {
        const Id original = undo(in_.op);
        return original != kNoId ? canonical(original) : kNoId;
      }
      case Op::Canonicalize: return has(builder_.at(a_).op, kCanonicalNan) ? a_ : kNoId;
      case Op::Truncate: return builder_.at(a_).op == Op::ExtendS ? undo(Op::ExtendS) : undo(Op::ExtendU);
      case Op::ByteSwizzle: return in_.immediate == kIdentitySwizzle ? a_ : kNoId;
      default: return kNoId;
    }
  }

  Id undo(Op inverse) const {
    const auto inner = match(a_, inverse);
    return inner ? inner->operands[0] : kNoId;
  }

  Id select() {
    const Id whenTrue = in_.operands[1];
    const Id whenFalse = in_.operands[2];
    if (const auto condition = bits(a_)) return *condition ? whenTrue : whenFalse;
    if (whenTrue == whenFalse) return whenTrue;
    if (const auto inverse = matchWithConstant(a_, Op::Xor))
      return emit(Op::Select, {inverse->operands[0], whenFalse, whenTrue});
    if (in_.type != Type::Bool) return kNoId;
    if (const auto value = bits(whenTrue))
      return *value ? emit(Op::Or, {a_, whenFalse}) : emit(Op::And, {invert(a_), whenFalse});
    if (const auto value = bits(whenFalse))
      return *value ? emit(Op::Or, {invert(a_), whenTrue}) : emit(Op::And, {a_, whenTrue});
    return kNoId;
  }

  // Masks that come from integers are combined as integers, which is scalar work when those are uniform.
  Id onLaneBits() {
    const auto left = match(a_, Op::LaneBit);
    const auto right = match(b_, Op::LaneBit);
    if (!left || !right) return kNoId;
    return emit(Op::LaneBit, {builder_.emit(in_.op, Type::I32, {left->operands[0], right->operands[0]})});
  }

  Id withItself() {
    switch (in_.op) {
      case Op::And:
      case Op::Or:
      case Op::MinS:
      case Op::MinU:
      case Op::MaxS:
      case Op::MaxU: return a_;
      case Op::FMin:
      case Op::FMax: return canonical(a_);
      case Op::Sub:
      case Op::Xor:
      case Op::NotEqual:
      case Op::LessS:
      case Op::LessU: return constant(0);
      case Op::Equal:
      case Op::LessEqualS:
      case Op::LessEqualU: return constant(1);
      default: return kNoId;
    }
  }

  Id withConstant(uint64_t right) {
    const bool zero = right == 0;
    const bool ones = right == allOnes(in_.type);
    const bool power = std::has_single_bit(right);
    switch (in_.op) {
      case Op::Add:
      case Op::Xor: return zero ? a_ : reassociate();
      case Op::Sub: return emit(Op::Add, {a_, constant(-right)});
      case Op::Mul:
        return zero ? b_ : power ? emit(Op::ShiftLeft, {a_, constant(std::countr_zero(right))}) : reassociate();
      case Op::DivU: return power ? emit(Op::ShiftRightU, {a_, constant(std::countr_zero(right))}) : kNoId;
      case Op::DivS:
      case Op::RemS: return power && right <= allOnes(in_.type) >> 1 ? divideSignedByPower(right) : kNoId;
      case Op::RemU: return power ? emit(Op::And, {a_, constant(right - 1)}) : kNoId;
      case Op::And:
      case Op::MinU: return zero ? b_ : ones ? a_ : reassociate();
      case Op::Or:
      case Op::MaxU: return zero ? a_ : ones ? b_ : reassociate();
      case Op::ShiftLeft:
      case Op::ShiftRightS:
      case Op::ShiftRightU: return right % bitWidth(in_.type) == 0 ? a_ : kNoId;
      case Op::LessU: return zero ? constant(0) : highestValueOf(builder_, a_) < right ? constant(1) : kNoId;
      case Op::LessEqualU: return highestValueOf(builder_, a_) <= right ? constant(1) : kNoId;
      case Op::Equal:
      case Op::NotEqual: return compareSelection();
      default: return kNoId;
    }
  }

  // A shift rounds down, so a negative number is first biased by the divisor less one.
  Id divideSignedByPower(uint64_t divisor) {
    const Id sign = emit(Op::ShiftRightS, {a_, constant(bitWidth(in_.type) - 1)});
    const Id biased = emit(Op::Add, {a_, emit(Op::And, {sign, constant(divisor - 1)})});
    if (in_.op == Op::DivS) return emit(Op::ShiftRightS, {biased, constant(std::countr_zero(divisor))});
    return emit(Op::Sub, {a_, emit(Op::And, {biased, constant(-divisor)})});
  }

  Id reassociate() {
    const auto inner = matchWithConstant(a_, in_.op);
    return inner ? emit(in_.op, {inner->operands[0], emit(in_.op, {inner->operands[1], b_})}) : kNoId;
  }

  // Compares each constant of a Select, so that a Bool that was converted to an integer folds back to itself.
  Id compareSelection() {
    const auto inner = matchWithConstant(a_, Op::Select);
    if (!inner || !bits(inner->operands[2])) return kNoId;
    return emit(Op::Select,
                {inner->operands[0], emit(in_.op, {inner->operands[1], b_}), emit(in_.op, {inner->operands[2], b_})});
  }

  Id floatWithConstant(uint64_t right) {
    const bool one = right == floatBits(in_.type, 1);
    switch (in_.op) {
      case Op::FAdd: return right == floatBits(in_.type, -0.0) ? canonical(a_) : kNoId;
      case Op::FSub: return right == 0 ? canonical(a_) : kNoId;
      case Op::FMul: return one ? canonical(a_) : kNoId;
      case Op::Fma: return one ? emit(Op::FAdd, {a_, in_.operands[2]}) : kNoId;
      case Op::FDiv: {
        const auto reciprocal = exactReciprocal(in_.type, right);
        return reciprocal ? emit(Op::FMul, {a_, constant(*reciprocal)}) : kNoId;
      }
      default: return kNoId;
    }
  }

  Id crossLane() {
    const auto source = bits(a_);
    switch (in_.op) {
      case Op::Ballot: return source ? constant(*source * kAllLanes) : kNoId;
      case Op::LaneBit:
        if (!source) return undo(Op::Ballot);
        return (*source & kAllLanes) % kAllLanes == 0 ? constant(*source & 1) : kNoId;
      case Op::Permute: return source || in_.immediate == kIdentityPermutation ? a_ : kNoId;
      default: return source ? a_ : kNoId;
    }
  }

  // Moves the constant parts of an address to its displacement.
  Id access() {
    // Not through bits(): GCC would test the value of an empty optional, which valgrind reports.
    const Instruction& guard = builder_.at(in_.operands[kGuard]);
    if (in_.op != Op::Store && guard.op == Op::Constant && guard.immediate == 0) return constant(0);
    if (const auto sum = matchWithConstant(a_, Op::Add)) {
      a_ = sum->operands[0];
      in_.immediate += *bits(sum->operands[1]);
    }
    if (const uint64_t offset = bits(b_).value_or(0); offset != 0) {
      b_ = builder_.constant(Type::I32, 0);
      in_.immediate += offset;
    }
    return kNoId;
  }

  Builder& builder_;
  Instruction& in_;
  Id& a_;
  Id& b_;
};

}  // namespace

Id simplify(Builder& builder, Instruction& instruction) { return Simplifier(builder, instruction).run(); }

}  // namespace swivel::ir

#include "jit/x86/scalars.hpp"

namespace swivel::jit::x86 {
namespace {

using ir::Id;
using ir::Instruction;
using ir::Op;

// Empty unless the operation compares integers.
std::optional<Condition> conditionOf(Op op) {
  switch (op) {
    case Op::Equal: return Condition::Equal;
    case Op::NotEqual: return Condition::NotEqual;
    case Op::LessS: return Condition::Less;
    case Op::LessU: return Condition::Below;
    case Op::LessEqualS: return Condition::LessOrEqual;
    case Op::LessEqualU: return Condition::BelowOrEqual;
    default: return {};
  }
}

Condition compare(ValueMap& values, Op op, Id a, Id b) {
  const Instruction& left = values.plan().at(a);
  const bool testsZero = (op == Op::Equal || op == Op::NotEqual) && values.constantBits(b) == 0U;
  if (testsZero && left.op == Op::Ballot && !values.isUniform(left.operands[0]) &&
      values.uniformBitsOf(left.operands[0]) == ir::kNoId) {
    values.testLanes(left.operands[0]);
  } else if (testsZero && left.op == Op::And) {
    values.out().add(
        {widened(gpr::kTest, ir::isWide(left.type)), values.scalar(left.operands[0]), values.scalar(left.operands[1])});
  } else {
    values.out().add({widened(gpr::kCmp, ir::isWide(left.type)), values.scalar(a), values.scalar(b)});
  }
  return conditionOf(op).value();
}

Reg choose(Listing& out, Condition condition, Reg whenTrue, Reg whenFalse) {
  return out.general({.opcode = gpr::cmov(condition), .second = whenTrue, .previous = whenFalse});
}

class ScalarSelection {
 public:
  ScalarSelection(ValueMap& values, Id id)
      : values_(values), out_(values.out()), id_(id), in_(values.plan().at(id)), wide_(ir::isWide(in_.type)) {}

  Reg select() {
    switch (in_.op) {
      case Op::Add: return add();
      case Op::Sub: return update(gpr::kSub);
      case Op::Mul: return update(gpr::kImul);
      case Op::And: return update(gpr::kAnd);
      case Op::Or: return update(gpr::kOr);
      case Op::Xor: return update(gpr::kXor);
      case Op::MinS: return extreme(Op::LessS, 0);
      case Op::MinU: return extreme(Op::LessU, 0);
      case Op::MaxS: return extreme(Op::LessS, 1);
      case Op::MaxU: return extreme(Op::LessU, 1);
      case Op::ShiftLeft: return shift(gpr::kLeft, k66);
      case Op::ShiftRightS: return shift(gpr::kRightS, kF3);
      case Op::ShiftRightU: return shift(gpr::kRightU, kF2);
      case Op::PopCount: return unary(widened(gpr::kPopcnt, wide_));
      case Op::LeadingZeros: return unary(widened(gpr::kLzcnt, wide_));
      case Op::ExtendS: return unary(gpr::kMovsxd);
      case Op::ExtendU: return operand(0);
      case Op::Truncate: return unary(gpr::kMov);
      case Op::Select: return ir::isFloat(in_.type) ? kNoReg : chooseScalar(values_, a(), operand(1), operand(2));
      default: break;
    }
    if (!conditionOf(in_.op)) return kNoReg;
    return chooseScalar(values_, id_, out_.constant(Bank::General, ir::kAllLanes), out_.constant(Bank::General, 0));
  }

 private:
  Id a() const { return in_.operands[0]; }
  Id b() const { return in_.operands[1]; }
  Reg operand(size_t index) { return values_.scalar(in_.operands[index]); }
  Reg unary(const Opcode& opcode) { return out_.general({.opcode = opcode, .second = operand(0)}); }
  Reg update(const Opcode& opcode) {
    return out_.general({.opcode = widened(opcode, wide_), .second = operand(1), .previous = operand(0)});
  }

  Reg add() {
    const std::optional<uint64_t> addend = values_.constantBits(b());
    const Address sum = addend ? out_.addressOf(operand(0), wide_ ? *addend : uint64_t(int32_t(*addend)))
                               : Address{operand(0), 0, operand(1)};
    return out_.general({.opcode = widened(gpr::kLea, wide_), .address = sum});
  }

  Reg extreme(Op less, size_t chosenIfLess) {
    return choose(out_, compare(values_, less, a(), b()), operand(chosenIfLess), operand(1 - chosenIfLess));
  }

  // The CPU takes counts modulo the width, as lane IR does.
  Reg shift(gpr::ShiftDigit digit, Prefix prefix) {
    if (const auto count = values_.constantBits(b()))
      return out_.general({widened(gpr::shiftByImmediate(digit), wide_), kNoReg, kNoReg, uint8_t(*count), operand(0)});
    return out_.general({widened(gpr::shiftByRegister(prefix), wide_), operand(1), operand(0)});
  }

  ValueMap& values_;
  Listing& out_;
  Id id_;
  const Instruction& in_;
  bool wide_;
};

}  // namespace

bool selectScalar(ValueMap& values, Id id) {
  const Reg result = ScalarSelection(values, id).select();
  if (result != kNoReg) values.defineScalar(id, result);
  return result != kNoReg;
}

Condition test(ValueMap& values, Id condition) {
  const Instruction& made = values.plan().at(condition);
  if (conditionOf(made.op)) return compare(values, made.op, made.operands[0], made.operands[1]);
  if (made.op == Op::Xor && values.constantBits(made.operands[1]) == ir::kAllLanes)
    return !test(values, made.operands[0]);
  const Reg bits = values.scalar(condition);
  values.out().add({gpr::kTest, bits, bits});
  return Condition::NotEqual;
}

Address addressFor(ValueMap& values, Id user) {
  const Id address = values.plan().at(user).operands[0];
  const uint64_t displacement = values.plan().at(user).immediate;
  const Instruction& made = values.plan().at(address);
  const bool folds = made.op == Op::Add && values.isOnlyFor(address, user);
  if (!folds) return values.out().addressOf(values.scalar(address), displacement);
  return values.out().addressOf(values.scalar(made.operands[0]), displacement, values.scalar(made.operands[1]));
}

Reg chooseScalar(ValueMap& values, Id condition, Reg whenTrue, Reg whenFalse) {
  return choose(values.out(), test(values, condition), whenTrue, whenFalse);
}

}  // namespace swivel::jit::x86

#include <bit>

#include "jit/x86/avx2/vectors.hpp"
#include "jit/x86/predicates.hpp"

namespace swivel::jit::x86::avx2 {
namespace {

using ir::Id;
using ir::Instruction;
using ir::Op;

// For the operations that are one instruction on their operands as they are.
Opcode opcodeFor(Op op, bool wide) {
  switch (op) {
    case Op::Add: return ymm::add(wide);
    case Op::Sub: return ymm::sub(wide);
    case Op::Or: return ymm::kOr;
    case Op::Xor: return ymm::kXor;
    case Op::FAdd: return ymm::real(0x58, wide, kCommutes);
    case Op::FMul: return ymm::real(0x59, wide, kCommutes);
    case Op::FSub: return ymm::subReal(wide);
    case Op::FMin: return ymm::real(0x5D, wide);
    case Op::FDiv: return ymm::divide(wide);
    case Op::FMax: return ymm::real(0x5F, wide);
    case Op::Sqrt: return ymm::squareRoot(wide);
    case Op::Fma: return ymm::fma(wide);
    default: break;
  }
  if (wide) return {};
  switch (op) {
    case Op::Mul: return ymm::kMul;
    case Op::MinS: return ymm::kMinS;
    case Op::MinU: return ymm::kMinU;
    case Op::MaxS: return ymm::kMaxS;
    case Op::MaxU: return ymm::kMaxU;
    case Op::PairAdd: return ymm::kPairAdd;
    case Op::PairSub: return ymm::kPairSub;
    case Op::PairSubSaturateU: return ymm::kPairSubSaturateU;
    case Op::PairMul: return ymm::kPairMul;
    case Op::PairMulHighU: return ymm::kPairMulHighU;
    default: return {};
  }
}

// Writes one part of a result.
class Arithmetic {
 public:
  Arithmetic(YmmValueMap& values, const Instruction& instruction, size_t part)
      : values_(values),
        out_(values.out()),
        in_(instruction),
        part_(part),
        wide_(ir::isWide(values.typeOf(in_.operands[in_.op == Op::Select ? 1 : 0]))),
        sign_(uint64_t{1} << (wide_ ? 63 : 31)) {}

  Reg select() {
    if (ir::has(in_.op, ir::kComparison))
      return ir::isFloat(values_.typeOf(in_.operands[0])) ? compareReals() : compareIntegers();
    switch (in_.op) {
      case Op::Mul: return wide_ ? multiplyWide() : multiply();
      case Op::MulHighS: return multiplyHigh(ymm::kMulEvenS);
      case Op::MulHighU: return multiplyHigh(ymm::kMulEvenU);
      case Op::DivS:
      case Op::DivU: return divide();
      case Op::And: return both(operand(0), operand(1));
      case Op::ShiftLeft: return shift(ymm::shiftLeft(wide_));
      case Op::ShiftRightS: return wide_ ? kNoReg : shift(ymm::kShiftRightS);
      case Op::ShiftRightU: return shift(ymm::shiftRightU(wide_));
      case Op::PairShiftRightU: return values_.apply(ymm::kPairShiftRightU, operand(0), in_.immediate & 15);
      case Op::ByteSwizzle: return binary(ymm::kShuffleBytes, operand(0), values_.swizzleTable(in_.immediate));
      case Op::FNeg: return flipSign(operand(0));
      case Op::FAbs: return binary(ymm::kAnd, operand(0), out_.splat(sign_ - 1, wide_));
      case Op::Floor: return round(kDown);
      case Op::Ceil: return round(kUp);
      case Op::Trunc: return round(kTowardsZero);
      case Op::RoundEven: return round(kToNearest);
      case Op::Select: return choose();
      default: return plain(opcodeFor(in_.op, wide_));
    }
  }

 private:
  Reg operand(size_t index) { return values_.parts(in_.operands[index])[part_]; }
  std::optional<uint64_t> constant(size_t index) const { return values_.constantBits(in_.operands[index]); }
  Reg binary(const Opcode& opcode, Reg a, Reg b) { return out_.vector({opcode, a, b}); }
  Reg round(Rounding mode) { return values_.apply(ymm::round(wide_), operand(0), mode); }
  Reg flipSign(Reg vector) { return binary(ymm::kXor, vector, out_.splat(sign_, wide_)); }
  Reg invert(Reg vector) { return binary(ymm::kXor, vector, values_.allOnes()); }
  Reg oddWords(Reg vector) { return values_.apply(ymm::shiftRightU(true).byImmediate, vector, 32); }

  // What `vector` was made from by invert(), if it was.
  Reg inverseOf(Reg vector) {
    const Reg ones = values_.allOnes();
    const Line* line = out_.definitionOf(vector);
    return line && line->opcode == ymm::kXor && line->second == ones ? line->first : kNoReg;
  }

  Reg plain(const Opcode& opcode) {
    if (!opcode.exists()) return kNoReg;
    const size_t count = ir::operandCount(in_);
    if (count == 1) return values_.apply(opcode, operand(0));
    return out_.vector({opcode, operand(0), operand(1), 0, count == 3 ? operand(2) : kNoReg});
  }

  Reg both(Reg a, Reg b) {
    if (const Reg inverse = inverseOf(b)) return binary(ymm::kAndNot, inverse, a);
    if (const Reg inverse = inverseOf(a)) return binary(ymm::kAndNot, inverse, b);
    return binary(ymm::kAnd, a, b);
  }

  // Here the CPU does not take counts modulo the width.
  Reg shift(const ymm::Shift& shift) {
    const uint64_t mask = ir::bitWidth(in_.type) - 1;
    if (const auto count = constant(1)) return values_.apply(shift.byImmediate, operand(0), *count & mask);
    return binary(shift.byLanes, operand(0), binary(ymm::kAnd, operand(1), out_.splat(mask, wide_)));
  }

  Reg multiply() {
    const std::optional<uint64_t> factor = constant(1);
    if (!factor || !std::has_single_bit(*factor)) return plain(ymm::kMul);
    return values_.apply(ymm::shiftLeft(false).byImmediate, operand(0), std::countr_zero(*factor));
  }

  Reg multiplyWide() {
    const Reg highByLow = binary(ymm::kMulEvenU, oddWords(operand(0)), operand(1));
    const Reg lowByHigh = binary(ymm::kMulEvenU, oddWords(operand(1)), operand(0));
    const Reg high = values_.apply(ymm::shiftLeft(true).byImmediate, binary(ymm::add(true), highByLow, lowByHigh), 32);
    return binary(ymm::add(true), high, binary(ymm::kMulEvenU, operand(0), operand(1)));
  }

  Reg multiplyHigh(const Opcode& multiplyEven) {
    if (wide_) return kNoReg;
    constexpr uint8_t kOddLanes = 0xAA;
    const Reg even = oddWords(binary(multiplyEven, operand(0), operand(1)));
    const Reg odd = out_.vector({multiplyEven, oddWords(operand(0)), oddWords(operand(1))});
    return out_.vector({ymm::kBlendByImmediate, even, odd, kOddLanes});
  }

  // A double has enough bits for the truncated quotient to be exact. One of 2^31 converts to the integer that it wraps
  // to, and unsigned ones are moved into the signed range and back.
  Reg divideQuad(Reg dividend, Reg divisor, bool isSigned) {
    const auto real = [&](Reg quad) {
      return isSigned ? values_.apply(ymm::kIntToDouble, quad) : unsignedToDouble(values_, quad);
    };
    const Reg quotient = out_.vector({opcodeFor(Op::FDiv, true), real(dividend), real(divisor)});
    if (isSigned) return values_.apply(ymm::kDoubleToInt, quotient);
    const Reg whole = values_.apply(ymm::round(true), quotient, kTowardsZero);
    const Reg moved = binary(ymm::subReal(true), whole, out_.splat(std::bit_cast<uint64_t>(0x1p31), true));
    return flipSign(values_.apply(ymm::kDoubleToInt, moved));
  }

  Reg divide() {
    if (wide_) return kNoReg;
    const Reg divisor = binary(ymm::sub(false), operand(1), binary(ymm::equal(false), operand(1), out_.splat(0)));
    Halves quads{};
    for (size_t quad = 0; quad < quads.size(); ++quad) {
      const Reg dividend = values_.quadOf(operand(0), quad);
      quads[quad] = divideQuad(dividend, values_.quadOf(divisor, quad), in_.op == Op::DivS);
    }
    return values_.joinQuads(quads[0], quads[1]);
  }

  Reg isAtMost(Reg a, Reg b) { return binary(ymm::equal(false), binary(ymm::kMinU, a, b), a); }

  Reg compareIntegers() {
    if (in_.op == Op::Equal) return plain(ymm::equal(wide_));
    if (in_.op == Op::NotEqual) return invert(plain(ymm::equal(wide_)));
    if (!wide_ && in_.op == Op::LessEqualU) return isAtMost(operand(0), operand(1));
    if (!wide_ && in_.op == Op::LessU && !constant(0) && !constant(1)) return invert(isAtMost(operand(1), operand(0)));
    const auto asSigned = [&](size_t index) {
      if (in_.op == Op::LessS || in_.op == Op::LessEqualS) return operand(index);
      return constant(index) ? out_.splat(*constant(index) ^ sign_, wide_) : flipSign(operand(index));
    };
    const Reg a = asSigned(0);
    const Reg b = asSigned(1);
    const bool strict = in_.op == Op::LessS || in_.op == Op::LessU;
    return strict ? binary(ymm::greaterS(wide_), b, a) : invert(binary(ymm::greaterS(wide_), a, b));
  }

  // Only the second operand can come from memory, so that is the place for a constant.
  Reg compareReals() {
    const Predicate predicate = predicateOf(in_.op);
    if (values_.isUniform(in_.operands[0]))
      return out_.vector({ymm::compareReal(wide_), operand(1), operand(0), predicate.backwards});
    return out_.vector({ymm::compareReal(wide_), operand(0), operand(1), predicate.forwards});
  }

  Reg choose() {
    Reg mask = wide_ ? values_.widen(ymm::kExtendWordsS, values_.lanes(in_.operands[0]), part_) : operand(0);
    size_t whereSet = 1;
    size_t whereClear = 2;
    if (const Reg inverse = inverseOf(mask)) {
      mask = inverse;
      std::swap(whereSet, whereClear);
    }
    if (constant(whereClear) == 0U) return binary(ymm::kAnd, mask, operand(whereSet));
    if (constant(whereSet) == 0U) return binary(ymm::kAndNot, mask, operand(whereClear));
    return values_.blend(mask, operand(whereSet), operand(whereClear));
  }

  YmmValueMap& values_;
  Listing& out_;
  const Instruction& in_;
  size_t part_;
  bool wide_;
  uint64_t sign_;
};

}  // namespace

Parts selectArithmetic(YmmValueMap& values, Id id) {
  const Instruction& instruction = values.plan().at(id);
  const auto select = [&](size_t part) { return Arithmetic(values, instruction, part).select(); };
  if (instruction.type != ir::Type::Bool || !ir::isWide(values.typeOf(instruction.operands[0])))
    return values.eachPart(id, select);
  return values.eachPart(id, [&](size_t half) {
    const Reg lower = select(2 * half);
    return values.pickWords(lower, select(2 * half + 1), ymm::kEvenWords);
  });
}

}  // namespace swivel::jit::x86::avx2

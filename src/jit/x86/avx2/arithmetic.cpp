#include <bit>

#include "jit/x86/avx2/vectors.hpp"

namespace swivel::jit::x86::avx2 {
namespace {

using ir::Id;
using ir::Instruction;
using ir::Op;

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
      case Op::Mul: return wide_ ? multiplyWide() : common();
      case Op::MinS:
      case Op::MinU:
      case Op::MaxS:
      case Op::MaxU: return wide_ ? kNoReg : common();
      case Op::MulHighS: return multiplyHigh(avx::kMulEvenS);
      case Op::MulHighU: return multiplyHigh(avx::kMulEvenU);
      case Op::DivS:
      case Op::DivU: return divide();
      case Op::And: return both(operand(0), operand(1));
      case Op::ShiftLeft: return shift(ymm::shiftLeft(wide_));
      case Op::ShiftRightS: return wide_ ? kNoReg : shift(ymm::kShiftRightS);
      case Op::ShiftRightU: return shift(ymm::shiftRightU(wide_));
      case Op::Select: return choose();
      default: return common();
    }
  }

 private:
  Reg operand(size_t index) { return values_.parts(in_.operands[index])[part_]; }
  std::optional<uint64_t> constant(size_t index) const { return values_.constantBits(in_.operands[index]); }
  Reg binary(const Opcode& opcode, Reg a, Reg b) { return out_.vector({opcode, a, b}); }
  Reg common() { return selectCommonArithmetic(values_, in_, part_); }
  Reg flipSign(Reg vector) { return binary(avx::kXor, vector, out_.splat(sign_, wide_)); }
  Reg invert(Reg vector) { return binary(avx::kXor, vector, values_.allOnes()); }
  Reg oddWords(Reg vector) { return values_.apply(ymm::shiftRightU(true), vector, 32); }

  // What `vector` was made from by invert(), if it was.
  Reg inverseOf(Reg vector) {
    const Reg ones = values_.allOnes();
    const Line* line = out_.definitionOf(vector);
    return line && line->opcode == avx::kXor && line->second == ones ? line->first : kNoReg;
  }

  Reg both(Reg a, Reg b) {
    if (const Reg inverse = inverseOf(b)) return binary(ymm::kAndNot, inverse, a);
    if (const Reg inverse = inverseOf(a)) return binary(ymm::kAndNot, inverse, b);
    return binary(avx::kAnd, a, b);
  }

  Reg shift(const Opcode& byImmediate) {
    const std::optional<uint64_t> count = constant(1);
    return count ? values_.apply(byImmediate, operand(0), *count % ir::bitWidth(in_.type)) : common();
  }

  Reg multiplyWide() {
    const Reg highByLow = binary(avx::kMulEvenU, oddWords(operand(0)), operand(1));
    const Reg lowByHigh = binary(avx::kMulEvenU, oddWords(operand(1)), operand(0));
    const Reg high = values_.apply(ymm::shiftLeft(true), binary(avx::add(true), highByLow, lowByHigh), 32);
    return binary(avx::add(true), high, binary(avx::kMulEvenU, operand(0), operand(1)));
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
    const Reg quotient = out_.vector({avx::divide(true), real(dividend), real(divisor)});
    if (isSigned) return values_.apply(ymm::kDoubleToInt, quotient);
    const Reg whole = values_.apply(avx::round(true), quotient, kTowardsZero);
    const Reg moved = binary(avx::subReal(true), whole, out_.splat(std::bit_cast<uint64_t>(0x1p31), true));
    return flipSign(values_.apply(ymm::kDoubleToInt, moved));
  }

  Reg divide() {
    if (wide_) return kNoReg;
    const Reg divisor = binary(avx::sub(false), operand(1), binary(ymm::equal(false), operand(1), out_.splat(0)));
    Halves quads{};
    for (size_t quad = 0; quad < quads.size(); ++quad) {
      const Reg dividend = values_.quadOf(operand(0), quad);
      quads[quad] = divideQuad(dividend, values_.quadOf(divisor, quad), in_.op == Op::DivS);
    }
    return values_.joinQuads(quads[0], quads[1]);
  }

  Reg isAtMost(Reg a, Reg b) { return binary(ymm::equal(false), binary(avx::kMinU, a, b), a); }

  Reg compareIntegers() {
    if (in_.op == Op::Equal) return binary(ymm::equal(wide_), operand(0), operand(1));
    if (in_.op == Op::NotEqual) return invert(binary(ymm::equal(wide_), operand(0), operand(1)));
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

  Reg compareReals() { return out_.vector(comparisonLine(values_, in_, part_, avx::compareReal(wide_))); }

  Reg choose() {
    Reg mask = wide_ ? values_.widen(avx::kExtendWordsS, values_.lanes(in_.operands[0]), part_) : operand(0);
    size_t whereSet = 1;
    size_t whereClear = 2;
    if (const Reg inverse = inverseOf(mask)) {
      mask = inverse;
      std::swap(whereSet, whereClear);
    }
    if (constant(whereClear) == 0U) return binary(avx::kAnd, mask, operand(whereSet));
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

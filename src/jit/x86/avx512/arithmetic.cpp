#include "jit/x86/avx512/vectors.hpp"
#include "jit/x86/predicates.hpp"

namespace swivel::jit::x86::avx512 {
namespace {

using ir::Id;
using ir::Instruction;
using ir::kLanes;
using ir::Op;
using ir::Type;

// For the operations that are one instruction on their operands as they are.
Opcode opcodeFor(Op op, bool wide) {
  switch (op) {
    case Op::Add: return zmm::add(wide);
    case Op::Sub: return zmm::sub(wide);
    case Op::Mul: return widened(zmm::kMul, wide);
    case Op::MinS: return widened(zmm::kMinS, wide);
    case Op::MinU: return widened(zmm::kMinU, wide);
    case Op::MaxS: return widened(zmm::kMaxS, wide);
    case Op::MaxU: return widened(zmm::kMaxU, wide);
    case Op::And: return zmm::kAnd;
    case Op::Or: return zmm::kOr;
    case Op::Xor: return zmm::kXor;
    case Op::LeadingZeros: return widened(zmm::kLeadingZeros, wide);
    case Op::PairAdd: return zmm::kPairAdd;
    case Op::PairSub: return zmm::kPairSub;
    case Op::PairSubSaturateU: return zmm::kPairSubSaturateU;
    case Op::PairMul: return zmm::kPairMul;
    case Op::PairMulHighU: return zmm::kPairMulHighU;
    case Op::FAdd: return zmm::real(0x58, wide, kCommutes);
    case Op::FMul: return zmm::real(0x59, wide, kCommutes);
    case Op::FSub: return zmm::real(0x5C, wide);
    case Op::FMin: return zmm::real(0x5D, wide);
    case Op::FDiv: return zmm::real(0x5E, wide);
    case Op::FMax: return zmm::real(0x5F, wide);
    case Op::Sqrt: return zmm::real(0x51, wide);
    case Op::Fma: return widened(zmm::kFma, wide);
    default: return {};
  }
}

class Arithmetic {
 public:
  Arithmetic(ZmmValueMap& values, Id id)
      : values_(values),
        out_(values.out()),
        id_(id),
        in_(values.plan().at(id)),
        wide_(ir::isWide(values.typeOf(in_.operands[in_.op == Op::Select ? 1 : 0]))) {}

  Parts select() {
    const Reg lower = selectHalf();
    if (!wide_ || lower == kNoReg) return {lower};
    half_ = 1;
    const Reg upper = values_.isUniform(id_) ? lower : selectHalf();
    return in_.type == Type::Bool ? Parts{out_.mask({kreg::kJoinBytes, upper, lower})} : Parts{lower, upper};
  }

 private:
  Reg operand(size_t index) { return values_.parts(in_.operands[index])[half_]; }
  Reg withConstant(const Opcode& opcode, Reg constant) { return out_.vector({opcode, operand(0), constant}); }
  Reg round(Rounding mode) { return out_.vector({zmm::round(wide_), kNoReg, operand(0), mode}); }

  Reg selectHalf() {
    if (ir::has(in_.op, ir::kComparison)) return compare();
    if (in_.type == Type::Bool) return logic();
    const uint64_t magnitude = ir::allOnes(in_.type) >> 1;
    switch (in_.op) {
      case Op::MulHighS: return multiplyHigh(zmm::kMulEvenS);
      case Op::MulHighU: return multiplyHigh(zmm::kMulEvenU);
      case Op::DivS:
      case Op::DivU: return divide();
      case Op::ShiftLeft: return shift(zmm::kShiftLeft);
      case Op::ShiftRightS: return shift(zmm::kShiftRightS);
      case Op::ShiftRightU: return shift(zmm::kShiftRightU);
      case Op::PairShiftRightU: return withConstant(zmm::kPairShiftRightU, out_.splat((in_.immediate & 15) * 0x10001));
      case Op::ByteSwizzle: return withConstant(zmm::kShuffleBytes, values_.swizzleTable(in_.immediate));
      case Op::FNeg: return withConstant(zmm::kXor, out_.splat(magnitude + 1, wide_));
      case Op::FAbs: return withConstant(zmm::kAnd, out_.splat(magnitude, wide_));
      case Op::Floor: return round(kDown);
      case Op::Ceil: return round(kUp);
      case Op::Trunc: return round(kTowardsZero);
      case Op::RoundEven: return round(kToNearest);
      case Op::Select: return choose();
      default: return plain(opcodeFor(in_.op, wide_));
    }
  }

  Reg plain(const Opcode& opcode) {
    if (!opcode.exists()) return kNoReg;
    const size_t count = ir::operandCount(in_);
    if (count == 1) return out_.vector({.opcode = opcode, .second = operand(0)});
    return out_.vector({opcode, operand(0), operand(1), 0, count == 3 ? operand(2) : kNoReg});
  }

  // Here the CPU does not take counts modulo the width.
  Reg shift(const Opcode& opcode) {
    const uint64_t mask = ir::bitWidth(in_.type) - 1;
    const std::optional<uint64_t> count = values_.constantBits(in_.operands[1]);
    return withConstant(widened(opcode, wide_), count ? out_.splat(*count & mask, wide_)
                                                      : out_.vector({zmm::kAnd, operand(1), out_.splat(mask, wide_)}));
  }

  Reg multiplyHigh(const Opcode& multiplyEven) {
    if (wide_) return kNoReg;
    const auto odd = [&](Reg words) { return out_.vector({widened(zmm::kShiftRightU), words, out_.splat(32, true)}); };
    const Reg highWords = out_.table([](uint32_t lane) { return lane % 2 * kLanes + (lane | 1); });
    const Reg evenProducts = out_.vector({multiplyEven, operand(0), operand(1)});
    const Reg oddProducts = out_.vector({multiplyEven, odd(operand(0)), odd(operand(1))});
    return out_.vector({zmm::kPermuteTwo, evenProducts, oddProducts, 0, highWords});
  }

  // A double has enough bits for the truncated quotient to be exact, and its conversion to 64 bits cannot overflow.
  Reg divide() {
    if (wide_) return kNoReg;
    const bool isSigned = in_.op == Op::DivS;
    const Reg isZero = out_.mask({zmm::kCompareU, operand(1), out_.splat(0), predicateOf(Op::Equal).forwards});
    const Reg divisor =
        out_.vector({.opcode = zmm::kBlend, .first = operand(1), .second = out_.splat(1), .mask = isZero});
    const Opcode toDouble = conversionFor(isSigned ? Op::IntToFloatS : Op::IntToFloatU, false, true);
    const Parts divisors = values_.widen(toDouble, divisor);
    Parts quotients = values_.widen(toDouble, operand(0));
    for (size_t half = 0; half < 2; ++half) {
      const Reg real = out_.vector({opcodeFor(Op::FDiv, true), quotients[half], divisors[half]});
      quotients[half] = out_.vector({.opcode = conversionFor(Op::FloatToInt, true, true), .second = real});
    }
    return values_.splitWords(quotients)[0];
  }

  // Only the second operand can come from memory, so that is the place for a constant.
  Reg compare() {
    const Predicate predicate = predicateOf(in_.op);
    const bool isUnsigned = in_.op == Op::LessU || in_.op == Op::LessEqualU;
    const bool isReal = ir::isFloat(values_.typeOf(in_.operands[0]));
    const Opcode opcode =
        isReal ? zmm::compareReal(wide_) : widened(isUnsigned ? zmm::kCompareU : zmm::kCompareS, wide_);
    if (values_.isUniform(in_.operands[0])) return out_.mask({opcode, operand(1), operand(0), predicate.backwards});
    return out_.mask({opcode, operand(0), operand(1), predicate.forwards});
  }

  // The line that makes an operand, if it could as well be done here under a mask.
  std::optional<Line> maskableLineOf(size_t index) {
    const Line* line = out_.definitionOf(operand(index));
    if (wide_ || !line || !line->opcode.has(kMaskable) || line->mask != kNoReg) return {};
    return values_.isOnlyFor(in_.operands[index], id_) ? std::optional(*line) : std::nullopt;
  }

  Reg choose() {
    Reg mask = values_.lanes(in_.operands[0]);
    if (half_ == 1) mask = out_.mask({kreg::kShiftRight, kNoReg, mask, kLanes / 2});
    const bool elseZero = values_.constantBits(in_.operands[2]) == 0U;
    std::optional<Line> line = maskableLineOf(1);
    if (!line || (line->previous != kNoReg && line->previous != operand(2) && !elseZero))
      return out_.vector(
          {.opcode = widened(zmm::kBlend, wide_), .first = operand(2), .second = operand(1), .mask = mask});
    line->mask = mask;
    line->zeroing = elseZero;
    if (!elseZero) line->previous = operand(2);
    return out_.vector(*line);
  }

  Reg logic() {
    if (in_.op == Op::And) return both();
    if (in_.op == Op::Or) return out_.mask({kreg::kOr, operand(0), operand(1)});
    if (in_.op == Op::Select) {
      const Reg whereTrue = out_.mask({kreg::kAnd, operand(0), operand(1)});
      return out_.mask({kreg::kOr, whereTrue, out_.mask({kreg::kAndNot, operand(0), operand(2)})});
    }
    if (values_.constantBits(in_.operands[1]) == ir::kAllLanes)
      return out_.mask({.opcode = kreg::kNot, .second = operand(0)});
    return out_.mask({kreg::kXor, operand(0), operand(1)});
  }

  Reg both() {
    for (const size_t side : {1, 0}) {
      const Reg other = operand(1 - side);
      if (std::optional<Line> comparison = maskableLineOf(side)) {
        comparison->mask = other;
        return out_.mask(*comparison);
      }
      if (const Line* line = out_.definitionOf(operand(side)); line && line->opcode == kreg::kNot)
        return out_.mask({kreg::kAndNot, line->second, other});
    }
    return out_.mask({kreg::kAnd, operand(0), operand(1)});
  }

  ZmmValueMap& values_;
  Listing& out_;
  Id id_;
  const Instruction& in_;
  bool wide_;
  size_t half_ = 0;
};

}  // namespace

Parts selectArithmetic(ZmmValueMap& values, Id id) { return Arithmetic(values, id).select(); }

}  // namespace swivel::jit::x86::avx512

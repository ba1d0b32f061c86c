#include "jit/x86/avx512/vectors.hpp"

namespace swivel::jit::x86::avx512 {
namespace {

using ir::Id;
using ir::Instruction;
using ir::kLanes;
using ir::Op;
using ir::Type;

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

  Reg selectHalf() {
    if (ir::has(in_.op, ir::kComparison)) return compare();
    if (in_.type == Type::Bool) return logic();
    switch (in_.op) {
      case Op::MulHighS: return multiplyHigh(avx::kMulEvenS);
      case Op::MulHighU: return multiplyHigh(avx::kMulEvenU);
      case Op::DivS:
      case Op::DivU: return divide();
      case Op::LeadingZeros: return values_.apply(widened(zmm::kLeadingZeros, wide_), operand(0));
      case Op::Select: return choose();
      default: return selectCommonArithmetic(values_, in_, half_);
    }
  }

  Reg multiplyHigh(const Opcode& multiplyEven) {
    if (wide_) return kNoReg;
    const auto odd = [&](Reg words) { return out_.vector({widened(avx::kShiftRightU), words, out_.splat(32, true)}); };
    const Reg highWords = out_.table([](uint32_t lane) { return lane % 2 * kLanes + (lane | 1); });
    const Reg evenProducts = out_.vector({multiplyEven, operand(0), operand(1)});
    const Reg oddProducts = out_.vector({multiplyEven, odd(operand(0)), odd(operand(1))});
    return out_.vector({zmm::kPermuteTwo, evenProducts, oddProducts, 0, highWords});
  }

  // A double has enough bits for the truncated quotient to be exact, and its conversion to 64 bits cannot overflow.
  Reg divide() {
    if (wide_) return kNoReg;
    const bool isSigned = in_.op == Op::DivS;
    constexpr uint8_t kEqual = 0;
    const Reg isZero = out_.mask({zmm::kCompareU, operand(1), out_.splat(0), kEqual});
    const Reg divisor =
        out_.vector({.opcode = zmm::kBlend, .first = operand(1), .second = out_.splat(1), .mask = isZero});
    const Opcode toDouble = conversionFor(isSigned ? Op::IntToFloatS : Op::IntToFloatU, false, true);
    const Parts divisors = values_.widen(toDouble, divisor);
    Parts quotients = values_.widen(toDouble, operand(0));
    for (size_t half = 0; half < 2; ++half) {
      const Reg real = out_.vector({avx::divide(true), quotients[half], divisors[half]});
      quotients[half] = out_.vector({.opcode = conversionFor(Op::FloatToInt, true, true), .second = real});
    }
    return values_.splitWords(quotients)[0];
  }

  Reg compare() {
    const bool isUnsigned = in_.op == Op::LessU || in_.op == Op::LessEqualU;
    const bool isReal = ir::isFloat(values_.typeOf(in_.operands[0]));
    const Opcode opcode =
        isReal ? avx::compareReal(wide_) : widened(isUnsigned ? zmm::kCompareU : zmm::kCompareS, wide_);
    return out_.mask(comparisonLine(values_, in_, half_, opcode));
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

#include "jit/llvm/arithmetic.hpp"

#include <algorithm>
#include <cmath>

#include "ir/expansion.hpp"
#include "jit/llvm/architecture.hpp"

namespace swivel::jit::optimizer {
namespace {

using ir::Op;
using ir::Type;

Value withoutBitcasts(Value value) {
  while (LLVMGetInstructionOpcode(value) == LLVMBitCast) value = LLVMGetOperand(value, 0);
  return value;
}

bool mayBecomeTernaryLogic(Value value) {
  const auto isLogic = [](Value part) {
    const LLVMOpcode op = LLVMGetInstructionOpcode(withoutBitcasts(part));
    return op == LLVMAnd || op == LLVMOr || op == LLVMXor;
  };
  value = withoutBitcasts(value);
  const LLVMOpcode op = LLVMGetInstructionOpcode(value);
  // Sums of bits that cannot overlap count as logic too.
  return (isLogic(value) || op == LLVMAdd || op == LLVMSub) &&
         (isLogic(LLVMGetOperand(value, 0)) || isLogic(LLVMGetOperand(value, 1)));
}

class Arithmetic {
 public:
  Arithmetic(Writer& out, const ir::Instruction& instruction, Values operands)
      : out_(out), in_(instruction), operands_(std::move(operands)), element_(out.typeOf(in_.type, false)) {}

  Value write() {
    if (ir::isCrossLane(in_.op)) return crossLane();
    if (in_.op == Op::Select) return select();
    const bool varying = std::any_of(operands_.begin(), operands_.end(), Writer::isVector);
    const bool onPairs = ir::has(in_.op, ir::kPacked);
    if (varying || onPairs)
      for (Value& operand : operands_) operand = out_.spread(operand);
    if (!onPairs) return lanewise();
    const Value halves = pairs();
    if (!halves) return nullptr;
    const Value result = out_.bitcast(halves, out_.typeOf(Type::I32, true));
    return varying ? result : out_.element(result, 0);
  }

 private:
  Value a() const { return operands_[0]; }
  Value b() const { return operands_[1]; }
  unsigned bits() const { return ir::bitWidth(in_.type); }
  const Target& target() const { return out_.target(); }
  bool onFloatVector() const { return LLVMTypeOf(a()) == out_.typeOf(Type::F32, true); }
  Value binary(LLVMOpcode op) { return out_.binary(op, a(), b()); }
  Value logic(LLVMOpcode op) { return out_.binary(op, out_.hideNarrowness(a()), out_.hideNarrowness(b())); }
  Value cast(LLVMOpcode op) { return out_.cast(op, a(), element_); }
  Value intrinsic(const char* name) { return out_.intrinsic(name, {LLVMTypeOf(a())}, operands_); }
  Value rounding(const char* name) { return target().hasRounding ? intrinsic(name) : nullptr; }
  Value compare(LLVMIntPredicate test) { return out_.toBool(out_.compare(test, a(), b())); }
  Value compare(LLVMRealPredicate test) { return out_.toBool(compareFloats(out_, test, a(), b())); }

  Value lanewise() {
    switch (in_.op) {
      case Op::Add: return binary(LLVMAdd);
      case Op::Sub: return binary(LLVMSub);
      case Op::Mul: return binary(LLVMMul);
      case Op::MulHighS: return multiplyHigh(LLVMSExt);
      case Op::MulHighU: return multiplyHigh(LLVMZExt);
      case Op::DivS: return divide(true);
      case Op::DivU: return divide(false);
      case Op::MinS: return intrinsic("llvm.smin");
      case Op::MinU: return intrinsic("llvm.umin");
      case Op::MaxS: return intrinsic("llvm.smax");
      case Op::MaxU: return intrinsic("llvm.umax");
      case Op::And: return logic(LLVMAnd);
      case Op::Or: return logic(LLVMOr);
      case Op::Xor: return logic(LLVMXor);
      case Op::ShiftLeft: return shift(LLVMShl);
      case Op::ShiftRightS: return shift(LLVMAShr);
      case Op::ShiftRightU: return shift(LLVMLShr);
      case Op::PopCount: return intrinsic("llvm.ctpop");
      case Op::LeadingZeros: operands_.push_back(LLVMConstNull(out_.integer(1))); return intrinsic("llvm.ctlz");
      case Op::BitReverse: return intrinsic("llvm.bitreverse");
      case Op::FAdd: return binary(LLVMFAdd);
      case Op::FSub: return binary(LLVMFSub);
      case Op::FMul: return binary(LLVMFMul);
      case Op::FDiv: return binary(LLVMFDiv);
      case Op::Fma: return target().hasFma ? intrinsic("llvm.fma") : nullptr;
      case Op::FMin: return extreme(NativeOp::FMin, LLVMRealOLT);
      case Op::FMax: return extreme(NativeOp::FMax, LLVMRealOGT);
      case Op::FNeg: return LLVMBuildFNeg(out_, a(), "");
      case Op::FAbs: return intrinsic("llvm.fabs");
      case Op::Sqrt: return intrinsic("llvm.sqrt");
      case Op::Floor: return rounding("llvm.floor");
      case Op::Ceil: return rounding("llvm.ceil");
      case Op::Trunc: return rounding("llvm.trunc");
      case Op::RoundEven: return rounding("llvm.roundeven");
      case Op::Equal: return compare(LLVMIntEQ);
      case Op::NotEqual: return compare(LLVMIntNE);
      case Op::LessS: return compare(LLVMIntSLT);
      case Op::LessU: return compare(LLVMIntULT);
      case Op::LessEqualS: return compare(LLVMIntSLE);
      case Op::LessEqualU: return compare(LLVMIntULE);
      case Op::FEqual: return compare(LLVMRealOEQ);
      case Op::FNotEqual: return compare(LLVMRealUNE);
      case Op::FLess: return compare(LLVMRealOLT);
      case Op::FLessEqual: return compare(LLVMRealOLE);
      default: return convert();
    }
  }

  Value convert() {
    switch (in_.op) {
      case Op::Bitcast: return cast(LLVMBitCast);
      case Op::ExtendS: return cast(LLVMSExt);
      case Op::ExtendU: return cast(LLVMZExt);
      case Op::Truncate: return cast(LLVMTrunc);
      case Op::IntToFloatS: return intToFloat(LLVMSIToFP);
      case Op::IntToFloatU: return intToFloat(LLVMUIToFP);
      case Op::FloatToInt: return floatToInt(false);
      case Op::FloatRoundToInt: return floatToInt(true);
      case Op::FloatResize: return cast(ir::isWide(in_.type) ? LLVMFPExt : LLVMFPTrunc);
      case Op::HalfToFloat:
      case Op::FloatToHalf: return target().hasHalfConversion ? convertHalf() : nullptr;
      default: return nullptr;
    }
  }

  // LLVM 19 gets the table of a vpternlog wrong when it folds both a select and a load into it. So the sides of a
  // select that could become one are hidden.
  Value sideOfSelect(Value side) {
    if (!out_.hasMaskRegisters() || bits() < 32 || !Writer::isVector(side) || !mayBecomeTernaryLogic(side))
      return out_.spread(side);
    const unsigned length = 512 / bits();
    Values registers;
    for (unsigned first = 0; first < kLanes; first += length)
      registers.push_back(out_.hideOrigin(out_.slice(side, first, length)));
    return out_.join(registers);
  }

  // Given a select, LLVM would often merge it with the next operation and lose the single instruction.
  Value extreme(NativeOp op, LLVMRealPredicate test) {
    if (!onFloatVector()) return out_.select(compareFloats(out_, test, a(), b()), a(), b());
    return writeNative(out_, op, operands_);
  }

  Value convertHalf() {
    LLVMTypeRef narrow = out_.integer(16);
    if (in_.op == Op::HalfToFloat) {
      const Value half = out_.cast(LLVMBitCast, out_.cast(LLVMTrunc, a(), narrow), out_.half());
      const Value number = out_.cast(LLVMFPExt, half, element_);
      // LLVM would drop a conversion that is undone, and so leave a signalling NaN as it was.
      return out_.intrinsic("llvm.arithmetic.fence", {LLVMTypeOf(number)}, {number});
    }
    return out_.cast(LLVMZExt, out_.cast(LLVMBitCast, out_.cast(LLVMFPTrunc, a(), out_.half()), narrow), element_);
  }

  Value select() {
    if (!Writer::isVector(a()) && Writer::isVector(b()) == Writer::isVector(operands_[2]))
      return out_.select(a(), b(), operands_[2]);
    return out_.select(out_.toCondition(a()), sideOfSelect(b()), sideOfSelect(operands_[2]));
  }

  Value shift(LLVMOpcode op) {
    return out_.binary(op, a(), out_.binary(LLVMAnd, b(), out_.constantLike(b(), bits() - 1)));
  }

  Value multiplyHigh(LLVMOpcode extend) {
    if (ir::isWide(in_.type) && Writer::isVector(a())) return nullptr;
    LLVMTypeRef twice = out_.integer(2 * bits());
    const Value product = out_.binary(LLVMMul, out_.cast(extend, a(), twice), out_.cast(extend, b(), twice));
    return out_.cast(LLVMTrunc, out_.binary(LLVMLShr, product, out_.constantLike(product, bits())), element_);
  }

  Value equals(Value value, uint64_t constant) {
    return out_.compare(LLVMIntEQ, value, out_.constantLike(value, constant));
  }

  Value divide(bool isSigned) {
    if (ir::isWide(in_.type) && Writer::isVector(a())) return nullptr;
    const Value one = out_.constantLike(b(), 1);
    operands_[1] = out_.select(equals(b(), 0), one, b());
    // The one quotient that overflows is a negation.
    const Value negates = isSigned ? equals(b(), ir::allOnes(in_.type)) : nullptr;
    const Value divisor = isSigned ? out_.select(negates, one, b()) : b();
    Value quotient = nullptr;
    if (!Writer::isVector(a()) || LLVMIsConstant(divisor)) {
      quotient = out_.binary(isSigned ? LLVMSDiv : LLVMUDiv, a(), divisor);
    } else {
      // A double has enough bits for the truncated quotient to be exact.
      const auto real = [&](Value value) {
        return out_.cast(isSigned ? LLVMSIToFP : LLVMUIToFP, value, out_.typeOf(Type::F64, false));
      };
      quotient =
          out_.cast(isSigned ? LLVMFPToSI : LLVMFPToUI, out_.binary(LLVMFDiv, real(a()), real(divisor)), element_);
    }
    return isSigned ? out_.select(negates, LLVMBuildNeg(out_, a(), ""), quotient) : quotient;
  }

  Value intToFloat(LLVMOpcode op) {
    const bool narrows = in_.type == Type::F32 && LLVMTypeOf(a()) == out_.typeOf(Type::I64, true);
    return narrows && kRoundsLongsTwice ? nullptr : cast(op);
  }

  // Lane IR gives the most negative integer where LLVM's own conversion gives poison.
  Value floatToInt(bool round) {
    if (in_.type == Type::I32 && onFloatVector())
      return writeNative(out_, round ? NativeOp::FloatRoundToInt : NativeOp::FloatToInt, operands_);
    if (round && !(operands_[0] = rounding("llvm.roundeven"))) return nullptr;
    const Value whole = cast(LLVMFPToSI);
    const Value lowest = out_.constantLike(whole, uint64_t{1} << (bits() - 1));
    const Value limit = LLVMBuildUIToFP(out_, lowest, LLVMTypeOf(a()), "");
    return out_.select(out_.compare(LLVMRealOLT, intrinsic("llvm.fabs"), limit), whole, lowest);
  }

  Value pairs() {
    if (in_.op == Op::ByteSwizzle) return swizzle();
    for (Value& operand : operands_) operand = out_.bitcast(operand, LLVMVectorType(out_.integer(16), 2 * kLanes));
    switch (in_.op) {
      case Op::PairAdd: return binary(LLVMAdd);
      case Op::PairSub: return binary(LLVMSub);
      case Op::PairSubSaturateU: return intrinsic("llvm.usub.sat");
      case Op::PairMul: return binary(LLVMMul);
      case Op::PairMulHighU: return writeNative(out_, NativeOp::PairMulHighU, operands_);
      default: return nullptr;
    }
  }

  Value swizzle() {
    constexpr unsigned kBytes = 4 * kLanes;
    LLVMTypeRef bytes = LLVMVectorType(out_.integer(8), kBytes);
    return out_.shuffle(out_.bitcast(a(), bytes), LLVMConstNull(bytes), kBytes, [&](unsigned i) {
      const unsigned source = in_.immediate >> 8 * (i % 4) & 0xff;
      return source > 3 ? kBytes + i : i / 4 * 4 + source;
    });
  }

  Value crossLane() {
    if (in_.op == Op::Ballot) return out_.ballot(a());
    if (in_.op == Op::LaneBit) return out_.laneBit(a());
    if (!Writer::isVector(a())) return a();
    if (in_.op == Op::Shuffle) return shuffle();
    return out_.shuffle(a(), a(), kLanes, [&](unsigned lane) { return unsigned(in_.immediate >> 4 * lane & 15); });
  }

  Value shuffle() {
    const Value index = out_.binary(LLVMAnd, b(), out_.constantLike(b(), kLanes - 1));
    if (!Writer::isVector(index)) {
      if (in_.type != Type::Bool) return LLVMBuildExtractElement(out_, a(), index, "");
      return out_.cast(LLVMTrunc, out_.binary(LLVMLShr, out_.ballot(a()), index), element_);
    }
    if (target().permuteTableBytes == 0 || bits() != 32) return nullptr;
    return out_.bitcast(permuteWords(out_, out_.bitcast(a(), LLVMTypeOf(index)), b()), LLVMTypeOf(a()));
  }

  Writer& out_;
  const ir::Instruction& in_;
  Values operands_;
  LLVMTypeRef element_;
};

Value writeExpansion(Writer& out, Op op, const ir::OperandTypes& types, Values operands) {
  const auto write = [&](const ir::Instruction& part, const ir::OperandTypes& partTypes,
                         const Values& values) -> Value {
    if (part.op == Op::Constant) return out.constant(part.type, part.immediate);
    Values inputs;
    for (const ir::Id operand : ir::operandsOf(part)) inputs.push_back(values[operand]);
    if (std::ranges::count(inputs, nullptr) != 0) return nullptr;
    return writeArithmetic(out, part, partTypes, std::move(inputs));
  };
  return ir::expand(op, types, std::move(operands), write);
}

}  // namespace

Value writeArithmetic(Writer& out, const ir::Instruction& instruction, const ir::OperandTypes& types, Values operands) {
  const Value direct = Arithmetic(out, instruction, operands).write();
  if (direct || !ir::hasExpansion(instruction.op)) return direct;
  return writeExpansion(out, instruction.op, types, std::move(operands));
}

}  // namespace swivel::jit::optimizer

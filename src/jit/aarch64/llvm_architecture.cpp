// The AArch64 part of the LLVM module.
#include "jit/llvm/architecture.hpp"

namespace swivel::jit::optimizer {
namespace {

Value pairMulHigh(Writer& out, Value a, Value b) {
  const auto wide = [&](Value halves) { return out.cast(LLVMZExt, halves, out.integer(32)); };
  const Value product = out.binary(LLVMMul, wide(a), wide(b));
  return out.cast(LLVMTrunc, out.binary(LLVMLShr, product, out.constantLike(product, 16)), out.integer(16));
}

// The instructions saturate, and make a NaN zero. Lane IR gives the most negative integer for all that does not fit.
Value toInteger(Writer& out, const char* intrinsic, Value floats) {
  const Value saturated = out.perRegister({floats}, [&](Values pieces) {
    LLVMTypeRef type = LLVMTypeOf(pieces[0]);
    return out.intrinsic(intrinsic, {LLVMVectorType(out.integer(32), LLVMGetVectorSize(type)), type}, pieces);
  });
  const Value lowest = out.constantLike(saturated, uint64_t{1} << 31);
  const Value limit = out.spread(LLVMConstReal(out.typeOf(ir::Type::F32, false), 0x1p31));
  return out.select(out.compare(LLVMRealOLT, floats, limit), saturated, lowest);
}

}  // namespace

// Without it, a 64-bit multiply-add that follows a memory access can be wrong on a Cortex-A53.
const char* const kExtraCpuFeatures = "+fix-cortex-a53-835769";
const bool kRoundsLongsTwice = true;

const char* registerConstraint(LLVMTypeRef type) {
  return LLVMGetTypeKind(type) == LLVMVectorTypeKind ? "=w,0" : "=r,0";
}

Value writeNative(Writer& out, NativeOp op, const Values& operands) {
  const Value a = operands.front();
  const Value b = operands.back();
  switch (op) {
    case NativeOp::PairMulHighU: return pairMulHigh(out, a, b);
    case NativeOp::FloatToInt: return toInteger(out, "llvm.aarch64.neon.fcvtzs", a);
    case NativeOp::FloatRoundToInt: return toInteger(out, "llvm.aarch64.neon.fcvtns", a);
    // Neither fmin nor fminnm gives the second operand for every NaN and for two zeros.
    case NativeOp::FMin: return out.select(compareFloats(out, LLVMRealOLT, a, b), a, b);
    case NativeOp::FMax: break;
  }
  return out.select(compareFloats(out, LLVMRealOGT, a, b), a, b);
}

// LLVM would make fmin or fminnm of a select between a value and a constant, and both quiet a signalling NaN.
Value compareFloats(Writer& out, LLVMRealPredicate test, Value a, Value b) {
  return LLVMBuildFreeze(out, out.compare(test, a, b), "");
}

Value signBits(Writer& out, Value vector) {
  const Value own = out.constantVector(kLanes, [](unsigned lane) { return 1U << lane; });
  const Value bits = out.binary(LLVMAnd, out.binary(LLVMAShr, vector, out.constantLike(vector, 31)), own);
  return out.intrinsic("llvm.vector.reduce.add", {LLVMTypeOf(bits)}, {bits});
}

// tbl looks up bytes, in a table of four registers.
Value permuteWords(Writer& out, Value words, Value indices) {
  LLVMTypeRef bytes = LLVMVectorType(out.integer(8), 16);
  Values table;
  for (unsigned first = 0; first < kLanes; first += 4) table.push_back(out.bitcast(out.slice(words, first, 4), bytes));
  const Value lane = out.binary(LLVMAnd, indices, out.constantLike(indices, kLanes - 1));
  const Value firstBytes = out.binary(LLVMMul, lane, out.constantLike(lane, 0x04040404));
  return out.perRegister({out.binary(LLVMAdd, firstBytes, out.constantLike(lane, 0x03020100))}, [&](Values pieces) {
    Values arguments = table;
    arguments.push_back(out.bitcast(pieces[0], bytes));
    return out.bitcast(out.intrinsic("llvm.aarch64.neon.tbl4", {bytes}, arguments), LLVMTypeOf(pieces[0]));
  });
}

}  // namespace swivel::jit::optimizer

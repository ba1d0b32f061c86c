// The x86 part of the LLVM module.
#include <array>
#include <cassert>

#include "jit/llvm/architecture.hpp"

namespace swivel::jit::optimizer {
namespace {

// By NativeOp, then by Isa.
constexpr const char* kIntrinsics[][3] = {
    {"llvm.x86.sse2.pmulhu.w", "llvm.x86.avx2.pmulhu.w", "llvm.x86.avx512.pmulhu.w.512"},
    {"llvm.x86.sse2.cvttps2dq", "llvm.x86.avx.cvtt.ps2dq.256", "llvm.x86.avx512.mask.cvttps2dq.512"},
    {"llvm.x86.sse2.cvtps2dq", "llvm.x86.avx.cvt.ps2dq.256", "llvm.x86.avx512.mask.cvtps2dq.512"},
    {"llvm.x86.sse.min.ps", "llvm.x86.avx.min.ps.256", "llvm.x86.avx512.min.ps.512"},
    {"llvm.x86.sse.max.ps", "llvm.x86.avx.max.ps.256", "llvm.x86.avx512.max.ps.512"}};

// AVX-512's conversions also take a pass-through vector and a mask, and its float operations a rounding mode.
void addAvx512Operands(Writer& out, NativeOp op, Values& operands) {
  constexpr uint32_t kCurrentRounding = 4;
  if (op == NativeOp::FloatToInt || op == NativeOp::FloatRoundToInt) {
    operands.push_back(LLVMConstNull(out.typeOf(ir::Type::I32, true)));
    operands.push_back(LLVMConstAllOnes(out.integer(kLanes)));
  }
  if (op != NativeOp::PairMulHighU) operands.push_back(out.int32(kCurrentRounding));
}

}  // namespace

const char* const kExtraCpuFeatures = "+fast-gather";
const bool kRoundsLongsTwice = false;

const char* registerConstraint(LLVMTypeRef type) {
  if (LLVMGetTypeKind(type) != LLVMVectorTypeKind) return "=r,0";
  return LLVMGetElementType(type) == LLVMInt1TypeInContext(LLVMGetTypeContext(type)) ? "=k,0" : "=v,0";
}

Value writeNative(Writer& out, NativeOp op, const Values& operands) {
  const Isa level = out.target().isa;
  return out.perRegister(operands, [&](Values pieces) {
    if (level == Isa::Avx512) addAvx512Operands(out, op, pieces);
    return out.intrinsic(kIntrinsics[size_t(op)][size_t(level)], {}, std::move(pieces));
  });
}

Value compareFloats(Writer& out, LLVMRealPredicate test, Value a, Value b) { return out.compare(test, a, b); }

Value signBits(Writer& out, Value vector) {
  assert(!out.hasMaskRegisters());
  const unsigned length = out.target().vectorBytes / 4;
  const Value floats = out.bitcast(vector, out.typeOf(ir::Type::F32, true));
  Value bits = out.int32(0);
  for (unsigned first = 0; first < kLanes; first += length) {
    const Value part = out.intrinsic(length == 8 ? "llvm.x86.avx.movmsk.ps.256" : "llvm.x86.sse.movmsk.ps", {},
                                     {out.slice(floats, first, length)});
    bits = out.binary(LLVMOr, bits, out.binary(LLVMShl, part, out.int32(first)));
  }
  return bits;
}

Value permuteWords(Writer& out, Value words, Value indices) {
  assert(out.target().permuteTableBytes != 0);
  if (out.target().isa == Isa::Avx512) return out.intrinsic("llvm.x86.avx512.permvar.si.512", {}, {words, indices});
  const auto fromHalf = [&](unsigned first) {
    return out.perRegister({indices}, [&](Values lanes) {
      return out.intrinsic("llvm.x86.avx2.permd", {}, {out.slice(words, first, kLanes / 2), lanes[0]});
    });
  };
  const Value lane = out.binary(LLVMAnd, indices, out.constantLike(indices, kLanes - 1));
  const Value upper = out.compare(LLVMIntSGE, lane, out.constantLike(lane, kLanes / 2));
  return out.select(upper, fromHalf(kLanes / 2), fromHalf(0));
}

}  // namespace swivel::jit::optimizer

// What LLVM's portable IR cannot say. Each architecture's folder implements it.
#pragma once

#include "jit/llvm/writer.hpp"

namespace swivel::jit::optimizer {

// To add to those of Target::compilerCpu.
extern const char* const kExtraCpuFeatures;

// Whether LLVM takes a vector of 64-bit integers to floats by way of doubles, which rounds twice.
extern const bool kRoundsLongsTwice;

// For inline assembly that takes and gives a value of this type in one register.
const char* registerConstraint(LLVMTypeRef type);

// As the lane IR operations of these names. Each takes and gives vectors of 512 bits.
enum class NativeOp : uint8_t { PairMulHighU, FloatToInt, FloatRoundToInt, FMin, FMax };
Value writeNative(Writer& out, NativeOp op, const Values& operands);

// A comparison of floats, in a form that LLVM does not merge with a select into an instruction that treats NaNs
// otherwise.
Value compareFloats(Writer& out, LLVMRealPredicate test, Value a, Value b);

// An i32 with the sign bit of each 32-bit lane.
Value signBits(Writer& out, Value vector);

// Lane i gets words[indices[i] % kLanes]. Needs Target::permuteTableBytes.
Value permuteWords(Writer& out, Value words, Value indices);

}  // namespace swivel::jit::optimizer

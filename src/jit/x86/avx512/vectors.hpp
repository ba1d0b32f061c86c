// Instruction selection for vectors. Each function writes the lines of an instruction and gives its result, or no
// register if there is no code for it.
#pragma once

#include "jit/x86/avx512/value_map.hpp"
#include "jit/x86/vectors.hpp"

namespace swivel::jit::x86::avx512 {

// For lanewise operations other than conversions.
Parts selectArithmetic(ZmmValueMap& values, ir::Id id);
Parts selectConversion(ZmmValueMap& values, ir::Id id);
Parts selectCrossLane(ZmmValueMap& values, ir::Id id);

// For a conversion that is one instruction. It converts 8 lanes if either type is wide.
Opcode conversionFor(ir::Op op, bool fromWide, bool toWide);

}  // namespace swivel::jit::x86::avx512

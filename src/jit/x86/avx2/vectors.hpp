// Instruction selection for vectors. Each function writes the lines of an instruction and gives its result, or no
// register if there is no code for it.
#pragma once

#include "jit/x86/avx2/value_map.hpp"
#include "jit/x86/vectors.hpp"

namespace swivel::jit::x86::avx2 {

// For lanewise operations other than conversions.
Parts selectArithmetic(YmmValueMap& values, ir::Id id);
Parts selectConversion(YmmValueMap& values, ir::Id id);
Parts selectCrossLane(YmmValueMap& values, ir::Id id);

// Of the lower four words.
Reg unsignedToDouble(YmmValueMap& values, Reg quad);

}  // namespace swivel::jit::x86::avx2

// Work on all lanes. Each function writes the lines of an instruction and gives its result, or no register if there is
// no code for it.
#pragma once

#include "jit/x86/avx2/values.hpp"

namespace swivel::jit::x86::avx2 {

// From Add to Select.
Parts selectArithmetic(Values& values, ir::Id id);
// From ExtendS to FloatToHalf.
Parts selectConversion(Values& values, ir::Id id);
// From LaneBit to Shuffle.
Parts selectCrossLane(Values& values, ir::Id id);

// Of the lower four words.
Reg unsignedToDouble(Values& values, Reg quad);

}  // namespace swivel::jit::x86::avx2

// Work on all lanes at once. Each function writes the lines of an instruction, and gives its result.
#pragma once

#include "jit/x86/avx512/values.hpp"

namespace swivel::jit::x86::avx512 {

// From Add to Select. Gives no register if there is no code for it.
Parts selectArithmetic(Values& values, ir::Id id);
// From ExtendS to FloatToHalf.
Parts selectConversion(Values& values, ir::Id id);
// From LaneBit to Shuffle.
Parts selectCrossLane(Values& values, ir::Id id);

// From ExtendS to FloatResize, apart from Truncate. It converts 8 lanes if either type is wide.
Opcode conversionFor(ir::Op op, bool fromWide, bool toWide);

}  // namespace swivel::jit::x86::avx512

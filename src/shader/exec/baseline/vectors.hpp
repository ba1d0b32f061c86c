// Work on all lanes at once. Each function writes the lines of an instruction, and gives its result.
#pragma once

#include "shader/exec/baseline/values.hpp"

namespace swivel::shader::baseline {

// From Add to Select. Gives no register if there is no code for it.
Halves selectArithmetic(Values& values, ir::Id id);
// From ExtendS to FloatToHalf.
Halves selectConversion(Values& values, ir::Id id);
// From LaneBit to Shuffle.
Halves selectCrossLane(Values& values, ir::Id id);

// From ExtendS to FloatResize, apart from Truncate. It converts 8 lanes if either type is wide.
Opcode conversionFor(ir::Op op, bool fromWide, bool toWide);

}  // namespace swivel::shader::baseline

// What each lanewise operation means, written apart from the driver's own code.
#pragma once

#include "ir/program.hpp"

namespace swivel::ir {

// Values are bits, extended with zeros. `source` is the type of the last operand.
uint64_t modelOf(const Instruction& instruction, Type source, uint64_t a, uint64_t b, uint64_t c);

}  // namespace swivel::ir

// Uniform integers and Bools, in general registers.
#pragma once

#include "jit/x86/value_map.hpp"

namespace swivel::jit::x86 {

// Selects a uniform lanewise instruction. False if it needs vector registers.
bool selectScalar(ValueMap& values, ir::Id id);

// Sets the flags from a uniform Bool, for the very next line. Gives the condition under which it is true.
Condition test(ValueMap& values, ir::Id condition);

// An instruction's first operand, a uniform address, plus its immediate. An addition that only it uses costs nothing.
Address addressFor(ValueMap& values, ir::Id user);

// `condition` is a uniform Bool.
Reg chooseScalar(ValueMap& values, ir::Id condition, Reg whenTrue, Reg whenFalse);

}  // namespace swivel::jit::x86

// Uniform integers and Bools, in general registers.
#pragma once

#include "jit/x86/values.hpp"

namespace swivel::jit::x86 {

// Defines a uniform lanewise instruction, or says that it is one for vectors.
bool selectScalar(Values& values, ir::Id id);

// Sets the flags from a uniform Bool, for the very next line. Gives the condition under which it is true.
Condition test(Values& values, ir::Id condition);

// An instruction's first operand, a uniform address, plus its immediate. An addition that only it uses costs nothing.
Address addressFor(Values& values, ir::Id user);

// `condition` is a uniform Bool.
Reg chooseScalar(Values& values, ir::Id condition, Reg whenTrue, Reg whenFalse);

}  // namespace swivel::jit::x86

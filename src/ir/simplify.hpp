// The builder's constant folding and identities. None changes a result.
#pragma once

#include "ir/builder.hpp"

namespace swivel::ir {

// Gives a value that can stand for the instruction, or else kNoId, having perhaps rewritten it to a canonical form.
Id simplify(Builder& builder, Instruction& instruction);

}  // namespace swivel::ir

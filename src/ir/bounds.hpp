#pragma once

#include "ir/builder.hpp"

namespace swivel::ir {

// An upper bound on every lane of an unsigned integer, active or not. It looks only a few instructions back: enough to
// drop the bounds checks on an array that is indexed by lane or by masked bits.
uint64_t highestValueOf(const Builder& builder, Id value);

}  // namespace swivel::ir

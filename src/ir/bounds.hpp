#pragma once

#include "ir/builder.hpp"

namespace swivel::ir {

// No lane of the unsigned integer, active or not, is above this. It looks only a few instructions back, which is enough
// to drop the bounds checks on an array that is indexed by lane or by masked bits.
uint64_t highestValueOf(const Builder& builder, Id value);

}  // namespace swivel::ir

#pragma once

#include "jit/x86/listing.hpp"

namespace swivel::jit::x86::avx2 {

// Defers the work on the upper lanes, a run of lines at a time, so that each half has all the registers to itself.
void separateHalves(Listing& listing);

}  // namespace swivel::jit::x86::avx2

#pragma once

#include "jit/x86/listing.hpp"

namespace swivel::jit::x86::avx2 {

// Puts off the work on the upper lanes for a stretch at a time, so that each half has all the registers to itself.
void separateHalves(Listing& listing);

}  // namespace swivel::jit::x86::avx2

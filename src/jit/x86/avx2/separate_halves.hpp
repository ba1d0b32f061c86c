#pragma once

#include "jit/x86/listing.hpp"

namespace swivel::shader::baseline::avx2 {

// Puts off the work on the upper lanes for a stretch at a time, so that each half has all the registers to itself.
void separateHalves(Listing& listing);

}  // namespace swivel::shader::baseline::avx2

#pragma once

#include "jit/x86/listing.hpp"

namespace swivel::jit::x86 {

struct Assembly {
  // Starts with a function of the arguments and the work area. It gives 0 at its end; at a Yield, `resumeTag` plus the
  // offset of such a function that resumes.
  std::vector<uint8_t> code;
  // What it needs from the start of the work area.
  uint32_t memoryBytes = 0;
};

// Chooses registers and encodes, in one pass over the lines. The first path to reach a label decides what the registers
// hold there, and the others get moves to match.
Assembly allocateRegisters(const Listing& listing, uint32_t resumeTag);

}  // namespace swivel::jit::x86

// The 2x2 quads of lanes that derivatives are taken in.
#pragma once

#include "ir/values.hpp"

namespace swivel::ir {

inline UInt firstOfQuad(UInt value) {
  return permute(value, [](uint32_t lane) { return lane & ~3U; });
}

// Whether firstOfQuad() made it.
constexpr bool isFirstOfQuad(const Instruction& instruction) {
  return instruction.op == Op::Permute && instruction.immediate == 0xcccc888844440000;
}

// A ballot of the quads that hold any of the lanes.
inline UInt ballotOfQuads(Bool lanes) {
  UInt bits = ballot(lanes);
  bits = bits | bits >> 1U;
  return ((bits | bits >> 2U) & 0x1111U) * 15U;
}

inline Bool wholeQuads(Bool lanes) { return laneBit(ballotOfQuads(lanes)); }

// As any(), but it also counts the inactive lanes of active quads, whose results a derivative may read.
inline Bool anyInActiveQuads(Bool value) { return (ballot(value) & ballotOfQuads(activeMask())) != 0U; }

}  // namespace swivel::ir

// What the memory accesses of every CPU level share.
#pragma once

#include "jit/x86/listing.hpp"

namespace swivel::jit::x86 {

// The operands that the accesses of a group have in common.
template <typename Mask>
struct SiteGuardedBy {
  ir::Id base;
  ir::Id offset;
  // No registers, if all lanes take part.
  Mask guard;
  // If not 0, the base is uniform and the offset is this many bytes a lane.
  uint32_t stride;
  ir::Id region;
};

inline constexpr uint64_t kDummyBytes = sizeof(Words);

// The address of an access whose guard is false. There is room for any row.
inline Reg dummyAddress(Listing& out, bool forStore) {
  static constexpr Words kZeros{};
  if (forStore) return out.general({.opcode = widened(gpr::kLea), .address = {kWorkArea, kSink}});
  return out.constant(Bank::General, reinterpret_cast<uintptr_t>(&kZeros));
}

using Block = std::array<Reg, 4>;

// Transposes each 4 x 4 block of words that lies across four vectors.
inline Block transposeQuads(Listing& out, const Block& block) {
  Block result{};
  size_t next = 0;
  for (const Opcode& unpack : {avx::kUnpackLowWords, avx::kUnpackHighWords}) {
    const Reg upper = out.vector({unpack, block[0], block[1]});
    const Reg lower = out.vector({unpack, block[2], block[3]});
    result[next++] = out.vector({avx::kUnpackLowPairs, upper, lower});
    result[next++] = out.vector({avx::kUnpackHighPairs, upper, lower});
  }
  return result;
}

}  // namespace swivel::jit::x86

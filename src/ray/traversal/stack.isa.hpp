// The children that a ray or a packet has yet to visit.
#pragma once

#include "ray/traversal/intersections.isa.hpp"

namespace swivel::ray {

// The rows of Queries::cursor.
namespace cursor {
inline constexpr size_t kTop = 0;
// kNoEntry outside an instance.
inline constexpr size_t kBottom = 1;
// The first triangle of the leaf that has not been tested.
inline constexpr size_t kTriangle = 2;
}  // namespace cursor

// For one tree, with its end mark and the spare entries that a push writes.
inline constexpr uint32_t kStackEntries = (kNodeWidth - 1) * kMaxLevels + 2 * kNodeWidth;
inline constexpr uint32_t kAllSlots = (1U << kNodeWidth) - 1;

inline Ints8 slotsInOrder(const Node& node, uint32_t octant) {
  constexpr Ints8 kShifts = Ints8{0, 1, 2, 3, 4, 5, 6, 7} * int32_t{Node::kSlotBits};
  return broadcast<Ints8>(loadLanes<int32_t>(&node.orders[octant])) >> kShifts & int32_t{kNodeWidth - 1};
}

// Appends the slots that are hit, farthest first and with no branch, and gives their number. `positions` has a bit for
// each place in that order which may be taken.
[[gnu::always_inline]] inline uint32_t pushChildren(uint32_t nodeIndex, Ints8 order, Ints8 hits, uint32_t positions,
                                                    Floats8 distances, Entry* entries, float* entryDistances) {
#if defined(__AVX2__)
  const auto permute = [](auto lanes, Ints8 indices) {
    return Ints8(_mm256_permutevar8x32_epi32(__m256i(lanes), __m256i(indices)));
  };
  const uint32_t taken = bitsOf(permute(hits, order)) & positions;
  const Ints8 slots = permute(order, Ints8(_mm256_cvtepu8_epi32(_mm_loadu_si64(&kPositions<kNodeWidth>[taken]))));
  storeLanes(entries, slots | int32_t(nodeIndex * kNodeWidth));
  storeLanes(entryDistances, permute(distances, slots));
  return std::popcount(taken);
#else
  const uint32_t hitSlots = bitsOf(hits);
  uint32_t count = 0;
#pragma GCC unroll 8
  for (uint32_t position = 0; position < kNodeWidth; ++position) {
    const uint32_t slot = order[position];
    entries[count] = nodeIndex * kNodeWidth + slot;
    entryDistances[count] = distances[slot];
    count += hitSlots >> slot & positions >> position & 1;
  }
  return count;
#endif
}

}  // namespace swivel::ray

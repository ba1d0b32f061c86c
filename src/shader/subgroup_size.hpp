// Subgroups of another size than lane IR's 16 lanes, for SWIVEL_SUBGROUP_SIZE.
#pragma once

#include <array>
#include <cstdint>

#include "ir/program.hpp"

namespace swivel::shader {

inline constexpr uint32_t kMaxSubgroupParts = 4;

// What the device reports, for every stage.
uint32_t subgroupSize();

// One of the calls of 16 lanes that make up a wider subgroup. For a subgroup operation, it fills in `position` and
// `offered`, and yields. It resumes with what the parts at the same position have offered.
struct SubgroupPart {
  using Lanes = std::array<uint64_t, ir::kLanes>;

  Lanes offered;
  std::array<Lanes, kMaxSubgroupParts> received;
  // The number and the iteration of each loop around the operation, then its own number. In lexicographic order, these
  // are the order in which a machine of the subgroup's width would reach them.
  const uint32_t* position;
  uint32_t positionLength;
  // A bit for each part that `received` is valid for.
  uint32_t present;
  // Counts the parts of the whole workgroup.
  uint32_t index;
};

}  // namespace swivel::shader

// The lanes of one call from a checked routine.
#pragma once

#include <array>
#include <bit>
#include <cstdint>

#include "check/range_map.hpp"

namespace swivel::check {

template <typename T>
using PerLane = std::array<T, 16>;
// A bit for each lane.
using LaneMask = uint32_t;
inline constexpr LaneMask kAllLanes = 0xffff;

template <typename Visit>
void forEachLane(LaneMask lanes, Visit visit) {
  for (; lanes != 0; lanes &= lanes - 1) visit(uint32_t(std::countr_zero(lanes)));
}

// Calls visit(run, its lanes) for each run of lanes whose bytes follow on from one another's.
template <typename Visit>
void forEachRun(const PerLane<uint64_t>& addresses, size_t bytes, LaneMask lanes, Visit visit) {
  LaneMask follows = 0;
  for (size_t lane = 1; lane < addresses.size(); ++lane) {
    follows |= LaneMask{addresses[lane] == addresses[lane - 1] + bytes} << lane;
  }
  follows &= lanes & lanes << 1;
  forEachLane(lanes & ~follows, [&](uint32_t first) {
    const int count = 1 + std::countr_one(follows >> first >> 1);
    visit(Range{addresses[first], addresses[first] + count * bytes}, ((1U << count) - 1) << first);
  });
}

}  // namespace swivel::check

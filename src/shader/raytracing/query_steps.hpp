// The steps of a ray query that run outside its shader.
#pragma once

#include "check/lanes.hpp"
#include "ray/queries.hpp"

namespace swivel::shader::raytracing {

using check::forEachLane;
using Lanes = check::LaneMask;

Lanes lanesWhere(Lanes lanes, const auto& holds) {
  Lanes found = 0;
  forEachLane(lanes, [&](uint32_t lane) { found |= Lanes{holds(lane)} << lane; });
  return found;
}

// Those whose candidate's `t` is on the part of the ray that is left.
Lanes lanesInRange(const ray::Queries& queries, Lanes lanes);
void commitCandidates(ray::Queries& queries, Lanes lanes);

enum class QueryStep : uint8_t { Proceed, Confirm };

// For texture::Bindings::stepQueries. It takes a ray::Queries, Lanes and a QueryStep.
void stepQueries(uint64_t address, uint64_t lanes, uint64_t step);

}  // namespace swivel::shader::raytracing

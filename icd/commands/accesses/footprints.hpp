// Commands' accesses as ranges of addresses, for the scheduler. What would take long to list counts as all memory.
#pragma once

#include "icd/commands/bound_state.hpp"
#include "raster/renderer.hpp"
#include "schedule/footprint.hpp"

namespace swivel::icd {

schedule::Footprint footprintOf(const cmd::Transfer& transfer, const BoundState& bound);
schedule::Footprint footprintOf(const cmd::Dispatch& dispatch, const BoundState& bound);
schedule::Footprint footprintOf(const cmd::SetFeedback& set, const BoundState& bound);
schedule::Footprint footprintOf(const cmd::StructureCommand& command, const BoundState& bound);

// Adds what any draw with this state accesses, beside its attachments. Unless `isListed`, it takes next to no time.
void addDrawFootprint(raster::PassFootprint& pass, const BoundState& bound, bool isListed);

}  // namespace swivel::icd

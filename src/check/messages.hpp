// Puts the faults in an application's use of memory into words, and reports them.
#pragma once

#include "check/allocation.hpp"
#include "check/hazards.hpp"
#include "check/layouts.hpp"
#include "check/ownership.hpp"

namespace swivel::check {

using Objects = std::vector<NamedObject>;

CommandPlace placeOf(const Command& command, const char* role = "");

void reportHazard(const Use& later, const Hazard& hazard, Objects objects);
void reportLayout(const Use& use, const LayoutClaim& claim, const LayoutTracker::Mismatch& mismatch, Objects objects);
void reportOwnership(const Use& read, const OwnershipTracker::Contents& contents, Objects objects);
// A shader accesses an attachment of its own subpass as another kind of resource.
void reportFeedbackLoop(const Use& use, const Command& pass, Objects objects);
// `consumption` completes "undefined contents ...".
void reportUndefined(const Command& consumer, const char* consumption, const Discard& discard, Objects objects = {},
                     const ShaderPlace& shader = {});

void reportHostWrite(const Use& inFlight, Objects objects);
void reportHostRead(const Use& inFlight, Objects objects);
void reportMissingFlush(const Use& read, Objects objects);
void reportMissingInvalidate(const Use& write, Objects objects);

void reportUseOfDestroyed(const Command& user, const Object& object);
// `ender` destroys or resets the object.
void reportEndInFlight(const Command& ender, const Command& user, const Object& object);

}  // namespace swivel::check

#include "check/checker.hpp"

#include "check/messages.hpp"

namespace swivel::check {

void Checker::add(const AllocationRef& allocation) {
  allocations_.update(allocation->range(), [&](Range, AllocationRef& owner) {
    if (!owner) owner = allocation;
  });
}

void Checker::remove(const Allocation& allocation) {
  allocations_.eraseIf(allocation.range(), [&](Range segment, const AllocationRef& owner) {
    if (owner.get() != &allocation) return false;
    hazards_.forget(segment);
    host_.forget(segment);
    layouts_.forget(segment);
    ownership_.forget(segment);
    return true;
  });
}

const AllocationRef& Checker::allocationAt(uintptr_t address) const {
  static const AllocationRef kNone;
  const AllocationRef* found = allocations_.find(address);
  return found ? *found : kNone;
}

void Checker::bind(const Binding& binding) {
  if (const AllocationRef& allocation = allocationAt(binding.range.begin)) allocation->bind(binding);
  if (binding.image) layouts_.bind(*binding.image, binding.range);
  ownership_.forget(binding.range);
}

void Checker::unbind(const Binding& binding) {
  if (const AllocationRef& allocation = allocationAt(binding.range.begin)) {
    allocation->unbind(*binding.object, binding.range);
  }
}

void Checker::use(const Use& use, Object& object) {
  if (object.destroyer) reportUseOfDestroyed(*use.command, object);
  object.lastUser = use.command;
  object.lastUse = timelines_.next(use.timeline);
}

void Checker::checkNotInFlight(const Command& ender, const Object& object) {
  if (timelines_.isInFlight(object.lastUse)) reportEndInFlight(ender, *object.lastUser, object);
}

// Commands hold only a buffer's addresses, so it is in use where no other live buffer could be.
void Checker::destroy(const Command& ender, const Binding& binding) {
  if (binding.image) layouts_.unbind(*binding.image, binding.range);
  const AllocationRef& allocation = allocationAt(binding.range.begin);
  if (!allocation || binding.image || allocation->object()->destroyer) return;
  const Use* user = nullptr;
  allocation->bindings().forEach(binding.range, [&](Range segment, const std::vector<Binding>& bound) {
    const auto isOwn = [&](const Binding& each) { return each.object == binding.object; };
    const auto isAlias = [&](const Binding& each) { return !isOwn(each) && !each.object->destroyer; };
    if (!user && std::ranges::any_of(bound, isOwn) && std::ranges::none_of(bound, isAlias)) {
      user = hazards_.findInFlight(segment);
    }
  });
  if (user) reportEndInFlight(ender, *user->command, *binding.object);
}

void Checker::free(const Command& ender, const Allocation& allocation) {
  const Range range = allocation.range();
  if (allocationAt(range.begin).get() != &allocation) return;
  if (const Use* user = hazards_.findInFlight(range)) reportEndInFlight(ender, *user->command, *allocation.object());
  host_.forget(range);
}

void Checker::checkAlive(const Use& use, const Allocation& allocation, const Place& place) {
  const Object* destroyed = nullptr;
  for (const Binding& binding : allocation.bindingsAt(place.footprint.bounds().begin)) {
    if (binding.image != place.claim.image) continue;
    if (binding.image && use.role != Use::Role::Presentation) this->use(use, *binding.object);
    destroyed = binding.object->destroyer && !binding.image ? binding.object.get() : nullptr;
    if (!destroyed) break;
  }
  if (!destroyed && allocation.object()->destroyer) destroyed = allocation.object().get();
  if (destroyed) reportUseOfDestroyed(*use.command, *destroyed);
}

void Checker::checkOwner(const Use& use, const Allocation& allocation, const Footprint& footprint) {
  const auto loss = ownership_.access(use, footprint);
  if (!loss) return;
  const std::span<const Binding> bound = allocation.bindingsAt(loss->bytes.begin);
  if (!bound.empty() && std::ranges::all_of(bound, &Binding::needsOwnershipTransfers)) {
    reportOwnership(use, loss->contents, allocation.describe(loss->bytes));
  }
}

void Checker::checkLayout(const Use& use, const Place& place) {
  const auto mismatch = place.claim.image ? layouts_.check(place.claim, place.footprint, use.pass) : std::nullopt;
  if (!mismatch) return;
  const AllocationRef& allocation = allocationAt(mismatch->bytes.begin);
  if (allocation && (!allocation->options().isExternal || allocation->options().isSparse)) {
    reportLayout(use, place.claim, *mismatch, allocation->describe(mismatch->bytes));
  }
}

void Checker::access(const Use& use, const Place& place) {
  const Footprint& footprint = place.footprint;
  const AllocationRef& allocation = allocationAt(footprint.bounds().begin);
  if (!allocation || footprint.bounds().empty()) return;
  allocation->noteUsed();
  checkAlive(use, *allocation, place);
  checkLayout(use, place);
  if (const auto hazard = hazards_.access(use, footprint, place.holder))
    reportHazard(use, *hazard, allocation->describe(hazard->bytes));
  if (allocation->options().isExternal || allocation->object()->destroyer) return;
  checkOwner(use, *allocation, footprint);
  if (place.tiling() == Tiling::Linear) {
    host_.noteAccess(allocation, use, footprint);
  } else if (use.writes() && allocation->isMapped()) {
    host_.noteOverwrite(footprint.bounds());
  }
  if (use.writes() || allocation->options().isCoherent || place.tiling() != Tiling::Linear) return;
  Range unflushed;
  footprint.forEachRun([&](Range run) {
    if (unflushed.empty()) unflushed = allocation->findUnflushed(run);
  });
  if (!unflushed.empty()) reportMissingFlush(use, allocation->describe(unflushed));
}

void Checker::checkTransition(const Use& use, const Place& place, std::span<const Dependency> dependencies) {
  const Range range = place.footprint.bounds();
  const AllocationRef& allocation = allocationAt(range.begin);
  if (!allocation) return;
  checkAlive(use, *allocation, place);
  checkLayout(use, place);
  if (const auto hazard = hazards_.checkTransition(use, range, dependencies)) {
    reportHazard(use, *hazard, allocation->describe(hazard->bytes));
  }
}

void Checker::define(const Footprint& footprint) {
  if (const AllocationRef& allocation = allocationAt(footprint.bounds().begin)) allocation->write(footprint);
}

void Checker::discard(const Use& use, const Place& place, Discard::Cause cause) {
  const uintptr_t first = place.footprint.bounds().begin;
  const AllocationRef& allocation = allocationAt(first);
  if (!allocation) return;
  // Otherwise what the host wrote before would later count as written after.
  allocation->noteUsed();
  ownership_.forget(place.footprint.bounds());
  const std::span<const Binding> bound = allocation->bindingsAt(first);
  const auto own = std::ranges::find(bound, place.claim.image, &Binding::image);
  const ObjectRef& object = own == bound.end() ? allocation->object() : own->object;
  allocation->discard(place.footprint, std::make_shared<const Discard>(Discard{cause, use.command, object}));
}

bool Checker::consume(const Use& use, const Place& place, const char* consumption, size_t leastBytes) {
  const AllocationRef& allocation = allocationAt(place.footprint.bounds().begin);
  const Range undefined = allocation ? allocation->findUndefinedIn(place.footprint, place.tiling()) : Range{};
  if (undefined.empty() || undefined.size() < leastBytes) return false;
  reportUndefined(*use.command, consumption, *allocation->discardAt(undefined.begin), allocation->describe(undefined));
  return true;
}

}  // namespace swivel::check

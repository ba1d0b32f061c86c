// Holds each access to device memory against everything that is known of that memory. One thread uses it at a time.
#pragma once

#include "check/hazards.hpp"
#include "check/host_accesses.hpp"
#include "check/layouts.hpp"
#include "check/ownership.hpp"

namespace swivel::check {

// What an access touches. It lies in one allocation, or in none if it is the application's own memory.
struct Place {
  Footprint footprint;
  // Without an image, it is in a buffer.
  LayoutClaim claim;
  // As for HazardTracker::access().
  Range holder;

  Tiling tiling() const {
    return claim.image && claim.image->shape().tiling != VK_IMAGE_TILING_LINEAR ? Tiling::Optimal : Tiling::Linear;
  }
};

class Checker {
 public:
  Timelines& timelines() { return timelines_; }
  LayoutTracker& layouts() { return layouts_; }
  OwnershipTracker& ownership() { return ownership_; }
  HostAccesses& host() { return host_; }

  // Memory that is imported twice stays the first allocation's.
  void add(const AllocationRef& allocation);
  void remove(const Allocation& allocation);
  // Null outside device memory.
  const AllocationRef& allocationAt(uintptr_t address) const;
  void bind(const Binding& binding);
  void unbind(const Binding& binding);

  // A destroyed object stays known until it is removed or unbound.
  void use(const Use& use, Object& object);
  // `ender` destroys or resets the object.
  void checkNotInFlight(const Command& ender, const Object& object);
  void destroy(const Command& ender, const Binding& binding);
  void free(const Command& ender, const Allocation& allocation);

  void synchronize(Timeline timeline, std::span<const Dependency> dependencies) {
    hazards_.synchronize(timeline, dependencies);
  }
  // Checks its layout, its lifetime, its owner and its hazards. It leaves the contents to the functions below.
  void access(const Use& use, const Place& place);
  void checkLayout(const Use& use, const Place& place);
  // `place` is dense, and has the old layout.
  void checkTransition(const Use& use, const Place& place, std::span<const Dependency> dependencies);
  void finishTransition(const Use& use, Range range, Scope destination) {
    hazards_.finishTransition(use, range, destination);
  }

  void define(const Footprint& footprint);
  void discard(const Use& use, const Place& place, Discard::Cause cause);
  // Reports a run of at least `leastBytes` that is undefined, and says whether there is one.
  bool consume(const Use& use, const Place& place, const char* consumption, size_t leastBytes = 1);

 private:
  void checkAlive(const Use& use, const Allocation& allocation, const Place& place);
  void checkOwner(const Use& use, const Allocation& allocation, const Footprint& footprint);

  Timelines timelines_;
  HazardTracker hazards_{timelines_};
  HostAccesses host_{timelines_};
  LayoutTracker layouts_;
  OwnershipTracker ownership_;
  RangeMap<AllocationRef> allocations_;
};

}  // namespace swivel::check

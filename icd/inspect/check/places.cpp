#include "icd/inspect/check/places.hpp"

namespace swivel::icd {

using check::Footprint;
using check::TexelBox;

check::TransferSide sideOf(const Access& access) {
  if (!access.texels) return {TexelBox::of(check::Range::of(access.bytes)), {}};
  const ImageRegion& region = *access.texels;
  TexelBox box =
      TexelBox::of(region.surface.sliced(region.firstLayer - region.viewLayer, region.layerCount), region.rect);
  // In a buffer, what lies between the rows is not padding.
  box.isWhole &= region.image != nullptr;
  return {box, {region.image, region.aspect, access.layout}};
}

check::Place subresourcesOf(const Access& access) {
  const auto [box, claim] = sideOf(access);
  return {box.slices(), claim};
}

void checkAccess(check::Checker& checker, check::Use use, const Access& access) {
  const check::TransferSide side = sideOf(access);
  use.scope = {access.stages, access.writes() ? access.access & check::kWriteAccess : access.access};
  if (access.access == 0) return checker.checkLayout(use, subresourcesOf(access));
  side.box.forEachFootprint([&](const Footprint& footprint) { checker.access(use, {footprint, side.claim}); });
}

void define(check::Checker& checker, const Access& access) {
  sideOf(access).box.forEachFootprint([&](const Footprint& footprint) { checker.define(footprint); });
}

// Padding counts as defined, so that an image whose texels are all written is quickly seen to be.
void discard(check::Checker& checker, const check::Use& use, const Access& access, check::Discard::Cause cause) {
  const check::TransferSide side = sideOf(access);
  if (side.box.isWhole) checker.define(side.box.slices());
  side.box.forEachPlane([&](const Footprint& plane) { checker.discard(use, {plane, side.claim}, cause); });
}

void applyTransition(check::Checker& checker, const check::Use& use, const Access& transition) {
  check::Place place = subresourcesOf(transition);
  place.claim.layout = transition.newLayout;
  checker.layouts().set(place.claim, place.footprint.bounds(), use.command);
  if (transition.discards) discard(checker, use, transition, check::Discard::Cause::Transition);
  // The host may have filled it through a mapping, where only a linear image's writes show.
  if (transition.layout == VK_IMAGE_LAYOUT_PREINITIALIZED && place.tiling() == check::Tiling::Optimal) {
    const check::AllocationRef& allocation = checker.allocationAt(place.footprint.bounds().begin);
    if (allocation && allocation->isMapped()) checker.define(place.footprint);
  }
}

}  // namespace swivel::icd

#include "texture/sampling/patch.hpp"

#include "ir/ops.hpp"
#include "ir/quads.hpp"
#include "texture/sampling/lane_loads.hpp"
#include "texture/sampling/pages.hpp"
#include "texture/sampling/window.hpp"

namespace swivel::texture::sampling {
namespace {

using ir::Bool;
using ir::UInt;
using ir::ULong;

// The corners of a 4x4 block are lanes 0, 5, 10 and 15. Their neighbours stand in for them along y.
std::array<UInt, 2> minOfCorners(const std::array<UInt, 2>& position) {
  constexpr uint32_t kNeighbours = 1 << 1 | 1 << 4 | 1 << 11 | 1 << 14;
  const auto across = [](UInt value, uint32_t bits) {
    return ir::permute(value, [&](uint32_t lane) { return lane ^ bits; });
  };
  UInt both = select(ir::laneBit(kNeighbours), across(position[1], 1), position[0]);
  for (const uint32_t bits : {5, 10}) both = min(both, across(both, bits));
  return {ir::shuffle(both, 0U), ir::shuffle(both, 1U)};
}

Bool isShared(UInt value) { return value == ir::shuffle(value, 0U); }

PlacedPatch placeInImage(const BoundView& view, const Patch& patch, UInt slice) {
  return {.side = patch.side,
          .format = view.format(),
          .data = view.data(),
          .readableBytes = view.field<ULong>(offsetof(ImageView, readableBytes)),
          .sliceOffset = view.locate(patch.level, 0U, 0U, slice).offset,
          .rowPitch = patch.level.rowPitch,
          .first = patch.first,
          .corner = minOfCorners(patch.first)};
}

struct Attempt {
  // Uniform.
  Bool succeeds;
  FootprintWords texels;
};

// Any part of a slot is safe to read, so the texels are loaded first, and all is tested afterwards.
Attempt fetchFromPage(const BoundView& view, const Patch& patch) {
  const image::PageShape shape = view.pageShape();
  const std::array<uint32_t, 2> sides{shape.width(), shape.height()};
  std::array<UInt, 2> corner = minOfCorners(patch.first);
  for (uint32_t axis = 0; axis < 2; ++axis) corner[axis] = min(corner[axis], patch.level.last[axis]);
  const PageEntry page(view, view.locate(patch.level, corner[0], corner[1], ir::shuffle(patch.slice, 0U)).page);

  PlacedPatch placed{.side = patch.side,
                     .format = view.format(),
                     .data = view.data() + ir::convert<ULong>(page.slotOffset()),
                     .sliceOffset = 0U,
                     .rowPitch = shape.rowPitch()};
  Bool isValid = patch.isValid & isShared(patch.slice);
  for (uint32_t axis = 0; axis < 2; ++axis) {
    const UInt unlimited = patch.first[axis] - (corner[axis] & -sides[axis]);
    placed.first[axis] = min(unlimited, sides[axis] + image::PageShape::kApron - patch.side);
    placed.corner[axis] = corner[axis] % sides[axis];
    isValid = isValid & (placed.first[axis] == unlimited);
  }
  FootprintWords texels;
  if (TexelWindow::suits(placed.format)) {
    const TexelWindow window(placed);
    isValid = isValid & window.holdsLane();
    texels = window.fetch();
  } else {
    texels = loadEachLane(placed);
  }
  return {!ir::anyInActiveQuads(!isValid) & page.isCurrent(loadEpoch(view)), texels};
}

}  // namespace

void fetchPatch(const BoundView& view, const Patch& patch, FunctionRef<void(const FootprintWords&)> use,
                FunctionRef<void()> otherwise) {
  if (view.key.paged) {
    const Attempt attempt = fetchFromPage(view, patch);
    return ir::ifLikely(attempt.succeeds, [&] { use(attempt.texels); }, otherwise);
  }
  if (TexelWindow::suits(view.format())) {
    const TexelWindow window(placeInImage(view, patch, ir::shuffle(patch.slice, 0U)));
    const Bool isValid = patch.isValid & isShared(patch.slice) & window.holdsLane();
    return ir::ifLikely(!ir::anyInActiveQuads(!isValid) & window.isReadable(), [&] { use(window.fetch()); }, otherwise);
  }
  // Inactive lanes load too, so they must be valid.
  const PlacedPatch placed = placeInImage(view, patch, patch.slice);
  const Bool isValid = patch.overhangs ? patch.isValid & hasSecondRow(placed) : patch.isValid;
  ir::ifLikely(
      ir::ballot(isValid) == ir::kAllLanes,
      [&] { use(patch.mayBeUnscaled ? loadRowsOrEachLane(placed) : loadEachLane(placed)); }, otherwise);
}

}  // namespace swivel::texture::sampling

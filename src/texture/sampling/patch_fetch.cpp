#include "texture/sampling/patch_fetch.hpp"

#include <bit>

#include "ir/quads.hpp"
#include "texture/sampling/lane_loads.hpp"

namespace swivel::texture::sampling {
namespace {

using ir::Bool;
using ir::UInt;
using ir::ULong;

Bool isShared(UInt value) { return value == ir::shuffle(value, 0U); }

std::array<UInt, 2> cornerOf(const Patch& patch) {
  if (patch.corner[0].present()) return patch.corner;
  const UInt least = minOfCorners(patch.first[0], patch.first[1]);
  return {ir::shuffle(least, 0U), ir::shuffle(least, 1U)};
}

FootprintWords eitherOf(const PlacedPatch& patch, Bool condition, FunctionRef<FootprintWords()> likely,
                        FunctionRef<FootprintWords()> otherwise) {
  const WordVariables texels(patch.side * patch.side, patch.format.wordCount());
  ir::ifLikely(condition, [&] { texels.set(likely()); }, [&] { texels.set(otherwise()); });
  return texels.get();
}

}  // namespace

PatchFetch::PatchFetch(const BoundView& view, const Patch& patch) : view_(view), patch_{patch, view.format()} {
  view.key.paged ? placeInPage() : placeInImage();
  patch_.mayBeUnscaled &= std::has_single_bit(patch_.format.blockBytes);
  if (!patch_.mayBeUnscaled) window_ = testWindow();
}

void PatchFetch::placeInImage() {
  patch_.data = view_.data();
  patch_.readableBytes = view_.field<ULong>(offsetof(ImageView, readableBytes));
  patch_.sliceOffset = view_.locate(patch_.level, 0U, 0U, patch_.slice).offset;
  patch_.rowPitch = patch_.level.rowPitch;
}

void PatchFetch::placeInPage() {
  const image::PageShape shape = view_.pageShape();
  const std::array<uint32_t, 2> sides{shape.width(), shape.height()};
  std::array<UInt, 2> corner = cornerOf(patch_);
  for (uint32_t axis = 0; axis < 2; ++axis) corner[axis] = min(corner[axis], patch_.level.last[axis]);
  page_.emplace(view_, view_.locate(patch_.level, corner[0], corner[1], ir::shuffle(patch_.slice, 0U)).page);
  patch_.data = view_.data() + ir::convert<ULong>(page_->slotOffset());
  patch_.sliceOffset = 0U;
  patch_.rowPitch = shape.rowPitch();
  patch_.isValid = patch_.isValid & isShared(patch_.slice);
  for (uint32_t axis = 0; axis < 2; ++axis) {
    patch_.first[axis] = patch_.first[axis] - (corner[axis] & -sides[axis]);
    patch_.corner[axis] = corner[axis] % sides[axis];
    patch_.isValid = patch_.isValid & (patch_.first[axis] <= sides[axis] + image::PageShape::kApron - patch_.side);
  }
}

std::optional<PatchFetch::WindowTest> PatchFetch::testWindow() const {
  if (!TexelWindow::suits(patch_.format)) return std::nullopt;
  PlacedPatch inOneSlice = patch_;
  inOneSlice.corner = cornerOf(patch_);
  if (!page_) inOneSlice.sliceOffset = view_.locate(patch_.level, 0U, 0U, ir::shuffle(patch_.slice, 0U)).offset;
  const TexelWindow window(inOneSlice);
  // A slot has room for any window.
  const Bool holdsAll = !ir::anyInActiveQuads(!(window.holdsLane() & isShared(patch_.slice)));
  return WindowTest{window, page_ ? holdsAll : holdsAll & window.isReadable()};
}

Bool PatchFetch::isPossible() const { return !ir::anyInActiveQuads(!patch_.isValid); }

FootprintWords PatchFetch::fetchScaled(const std::optional<WindowTest>& test) const {
  const auto eachLane = [&] { return loadEachLane(patch_); };
  return test ? eitherOf(patch_, test->suffices, [&] { return test->window.fetch(); }, eachLane) : eachLane();
}

FootprintWords PatchFetch::fetch() const {
  if (!patch_.mayBeUnscaled) return fetchScaled(window_);
  return eitherOf(patch_, isUnscaled(), [&] { return loadRows(patch_); }, [&] { return fetchScaled(testWindow()); });
}

Bool PatchFetch::isUnscaled() const { return patch_.mayBeUnscaled ? liesAsPixels(patch_) : false; }

FootprintWords PatchFetch::fetchFirst() const {
  PlacedPatch first = patch_;
  first.side = 1;
  return loadRows(first);
}

Bool PatchFetch::confirm() const { return page_ ? page_->isCurrent(loadEpoch(view_)) : true; }

void tryPatches(const BoundView& view, Bool isPossible, FunctionRef<Bool()> attempt, FunctionRef<void()> otherwise) {
  if (!view.key.paged) return ir::ifLikely(isPossible, [&] { attempt(); }, otherwise);
  const ir::Variable<Bool> isDone(false);
  ir::ifLikely(isPossible, [&] { isDone.set(attempt()); }, [] {});
  ir::ifLikely(isDone.get(), [] {}, otherwise);
}

}  // namespace swivel::texture::sampling

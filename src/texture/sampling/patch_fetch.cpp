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

UInt cornerOf(const Patch& patch, uint32_t axis) {
  return patch.corner[axis].present() ? patch.corner[axis] : minOfCorners(patch.first[axis]);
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
  // A page's apron holds any window.
  if (page_ && window_) {
    stayedInPage_.emplace(true);
  } else if (page_) {
    patch_ = limitedToPage();
  }
  if (!window_) addressLanes(patch_);
}

void PatchFetch::placeInImage() {
  patch_.data = view_.data();
  patch_.readableBytes = view_.field<ULong>(offsetof(ImageView, readableBytes));
  patch_.sliceOffset = view_.locate(patch_.level, 0U, 0U, patch_.slice).offset;
  patch_.rowPitch = patch_.level.rowPitch;
}

void PatchFetch::placeInPage() {
  const image::PageShape shape = view_.pageShape();
  auto& [left, top] = patch_.corner;
  left = min(cornerOf(patch_, 0), patch_.level.last[0]);
  top = min(cornerOf(patch_, 1), patch_.level.last[1]);
  page_.emplace(view_, view_.locate(patch_.level, left, top, ir::shuffle(patch_.slice, 0U)).page);
  patch_.data = view_.data() + ir::convert<ULong>(page_->slotOffset());
  // Where texel (0, 0) would be, if the page went on.
  patch_.sliceOffset = -((top & -shape.height()) * shape.rowPitch() + (left & -shape.width()) * shape.texelBytes);
  patch_.rowPitch = shape.rowPitch();
  patch_.isValid = patch_.isValid & isShared(patch_.slice);
}

PlacedPatch PatchFetch::limitedToPage() const {
  const image::PageShape shape = view_.pageShape();
  const auto holds = [&](uint32_t axis, uint32_t size, uint32_t stored) {
    return patch_.first[axis] - (patch_.corner[axis] & -size) <= stored - patch_.side;
  };
  PlacedPatch limited = patch_;
  limited.isValid =
      patch_.isValid & holds(0, shape.width(), shape.storedWidth()) & holds(1, shape.height(), shape.storedHeight());
  return limited;
}

std::optional<PatchFetch::WindowTest> PatchFetch::testWindow() const {
  if (!TexelWindow::suits(patch_.format)) return std::nullopt;
  PlacedPatch cornered = patch_;
  auto& [left, top] = cornered.corner;
  // A window of narrow texels is wide enough to be centred on any lane, which is quicker than finding the least.
  const bool isCentred = !left.present() && patch_.format.blockBytes <= 4;
  left = isCentred ? ir::shuffle(patch_.first[0], 0U) - (ir::kLanes / 2 - 1) : cornerOf(patch_, 0);
  top = cornerOf(patch_, 1);
  const TexelWindow window(cornered, view_.locate(patch_.level, left, top, ir::shuffle(patch_.slice, 0U)).offset);
  if (page_) return WindowTest{window, !ir::anyInActiveQuads(!window.holdsLane())};
  const Bool holdsAll = !ir::anyInActiveQuads(!(window.holdsLane() & isShared(patch_.slice)));
  return WindowTest{window, holdsAll & window.isReadable()};
}

Bool PatchFetch::isPossible() const { return !ir::anyInActiveQuads(!patch_.isValid); }

FootprintWords PatchFetch::fetchScaled(const std::optional<WindowTest>& test) const {
  const auto eachLane = [&] {
    if (!stayedInPage_) return loadEachLane(patch_);
    const PlacedPatch limited = limitedToPage();
    stayedInPage_->set(!ir::anyInActiveQuads(!limited.isValid));
    return loadEachLane(limited);
  };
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

Bool PatchFetch::confirm() const {
  if (!page_) return true;
  return page_->isCurrent(loadEpoch(view_)) & (stayedInPage_ ? stayedInPage_->get() : true);
}

void tryPatches(const BoundView& view, Bool isPossible, FunctionRef<Bool()> attempt, FunctionRef<void()> otherwise) {
  if (!view.key.paged) return ir::ifLikely(isPossible, [&] { attempt(); }, otherwise);
  const ir::Variable<Bool> isDone(false);
  ir::ifLikely(isPossible, [&] { isDone.set(attempt()); }, [] {});
  ir::ifLikely(isDone.get(), [] {}, otherwise);
}

}  // namespace swivel::texture::sampling

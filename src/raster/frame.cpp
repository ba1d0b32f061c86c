#include "raster/frame.hpp"

#include <algorithm>
#include <bit>

#include "base/settings.hpp"
#include "image/byte_unorm.hpp"
#include "raster/routines/resolve_routine.hpp"
#include "texture/pack.hpp"

namespace swivel::raster {
namespace {

bool usesNativeRules() { return settings().rasterRules == RasterRules::Native; }

// The last grid line at or before 0, given that one lies at `position`.
int32_t gridLineBeforeOrigin(int32_t position) { return -(-position & (kTileSize - 1)); }

// A corner of the tile grid. Where the rotation reverses an axis, the grid is moved so that tiles start on the image's
// cache lines. Under the upright rules it moves only by whole quads of the coarsest fragments, which changes no result.
UprightPoint gridAnchor(Rotation rotation, UprightExtent frame) {
  const int32_t step = usesNativeRules() ? 1 : 2 * kMaxFragmentSize;
  const UprightRect nativeOrigin = rotation.toUpright(NativeRect{}, frame);
  const auto anchor = [&](int32_t position) { return gridLineBeforeOrigin(position) / step * step; };
  return {anchor(nativeOrigin.left), anchor(nativeOrigin.top)};
}

TileLayout layOutTile(const Pass& pass) {
  // Regions whose addresses agree modulo 4 KiB would conflict in the same cache sets.
  constexpr uint32_t kStagger = 17 * kVectorBytes;
  TileLayout layout;
  const auto place = [&](uint32_t samples, uint32_t words) {
    const TileRegion region{layout.bytes, samples, words};
    layout.bytes += region.bytes() + kStagger;
    return region;
  };
  uint32_t samples = pass.implicitSamples;
  for (const Attachment& attachment : pass.attachments) {
    if (attachment.surface.data) samples = std::max(samples, attachment.surface.samples);
  }
  layout.visibility = place(samples, 1);
  // Depth and stencil come first, so that their routines do not depend on the colour formats.
  for (uint32_t index = 0; index < kTargetCount; ++index) {
    const uint32_t target = (kDepthTarget + index) % kTargetCount;
    const image::Surface& surface = pass.attachments[target].surface;
    if (!surface.data) continue;
    layout.targets[target] = {surface.format, place(samples, image::formatInfo(surface.format).wordCount())};
  }
  layout.resolvedOffset = place(1, samples > 1 ? 4 : 0).offset;
  return layout;
}

void clampToSurface(Frame& frame, const image::Surface& surface) {
  const NativeExtent held{int32_t(surface.width), int32_t(surface.height)};
  frame.area = frame.area.intersect(frame.pass.rotation.toUpright(NativeRect::of({}, held), frameExtentOf(frame.pass)));
  frame.layers = std::min(frame.layers, surface.slices);
}

void addResolve(Frame& frame, uint32_t index) {
  Target& target = frame.targets[index];
  const Attachment& attachment = target.attachment;
  frame.resolved |= 1U << index;
  clampToSurface(frame, attachment.resolve);
  TargetLayout layout = frame.layout.targets[index];
  // Every sRGB attachment has bytes for channels, and their order does not matter to an average.
  if (attachment.skipsTransferFunction && image::formatInfo(layout.format).numeric == image::Numeric::Srgb) {
    layout.format = VK_FORMAT_R8G8B8A8_UNORM;
  }
  target.resolve = resolveRoutine(layout, attachment.resolveMode);
  target.resolvesLosslessly = !target.resolve || isByteUnorm(image::formatInfo(layout.format));
}

void addTarget(Frame& frame, uint32_t index) {
  Target& target = frame.targets[index];
  const Attachment& attachment = target.attachment = frame.pass.attachments[index];
  clampToSurface(frame, attachment.surface);
  if (attachment.loadOp == VK_ATTACHMENT_LOAD_OP_CLEAR) {
    frame.cleared |= 1U << index;
    target.clearBits = texture::packTexel(attachment.surface.format, attachment.clearValue);
  }
  if (attachment.storeOp == VK_ATTACHMENT_STORE_OP_DONT_CARE) frame.discarded |= 1U << index;
  if (frame.pass.hasImplicitSamples(index)) frame.implicit |= 1U << index;
  frame.discarded |= frame.implicit;
  if (attachment.surface.residency) frame.sparse |= 1U << index;
  if (attachment.resolve.data && attachment.resolveMode != VK_RESOLVE_MODE_NONE) addResolve(frame, index);
}

}  // namespace

NativePoint tileGridOrigin(Rotation rotation, UprightExtent frame) {
  const NativeRect corner = rotation.toNative(UprightRect::of(gridAnchor(rotation, frame), {}), frame);
  return {gridLineBeforeOrigin(corner.left), gridLineBeforeOrigin(corner.top)};
}

TileGrid::TileGrid(UprightRect area, Rotation rotation) {
  if (area.empty()) return;
  const UprightPoint anchor = gridAnchor(rotation, {area.right, area.bottom});
  corner_ = {area.left - (area.left - anchor.x) % kTileSize, area.top - (area.top - anchor.y) % kTileSize};
  columns_ = columnOf(area.right - 1) + 1;
  rows_ = rowOf(area.bottom - 1) + 1;
}

UprightPoint TileGrid::cornerOf(uint32_t tile) const {
  return {corner_.x + int32_t(tile % columns_) * kTileSize, corner_.y + int32_t(tile / columns_ % rows_) * kTileSize};
}

Frame::Frame(const Pass& source)
    : pass(source),
      area(source.area.intersect({0, 0, kMaxFramebufferSize, kMaxFramebufferSize})),
      layers(source.viewMask != 0 ? std::bit_width(source.viewMask) : std::min(source.layers, flag::kLayerMask)),
      ruleSpace(usesNativeRules() ? source.rotation : Rotation()),
      layout(layOutTile(source)) {
  for (uint32_t target = 0; target < kTargetCount; ++target) {
    if (layout.targets[target].present()) addTarget(*this, target);
  }
  grid = TileGrid(area, source.rotation);
  ruleGrid = TileGrid(area, ruleSpace);
}

}  // namespace swivel::raster

#include "raster/tiles/tile_memory.hpp"

#include <algorithm>
#include <cassert>

namespace swivel::raster {
namespace {

constexpr TileRect kWholeTile = {0, 0, kTileSize, kTileSize};

}  // namespace

void TileMemory::open(const Frame& frame, const TileVisit& visit) {
  frame_ = &frame;
  visit_ = visit;
  corner_ = frame.grid.cornerOf(visit.tile);
  layer_ = frame.grid.layerOf(visit.tile);
  area_ = partOf(frame.areaOf(layer_)).intersect(visit.part);
  loaded_ = changed_ = 0;

  assert(frame.layout.bytes % kVectorBytes == 0);
  if (memory_.size() * kVectorBytes < frame.layout.bytes) memory_.resize(frame.layout.bytes / kVectorBytes);
  const TileRegion& visibility = frame.layout.visibility;
  if (visibilityBytes_ < visibility.bytes()) kernels_.fill(data(), visibility, kWholeTile, &kNoPrimitive);
  visibilityBytes_ = visibility.bytes();
}

TileRect TileMemory::partOf(UprightRect rect) const {
  return kWholeTile.intersect(
      {rect.left - corner_.x, rect.top - corner_.y, rect.right - corner_.x, rect.bottom - corner_.y});
}

TileTransfer TileMemory::transferOf(const TileRegion& region, const image::Surface& surface, uint32_t sample) {
  const Pass& pass = frame_->pass;
  const NativePoint first =
      pass.rotation.texelToNative({corner_.x + area_.left, corner_.y + area_.top}, frameExtentOf(pass));
  return {.tile = data() + region.offset + size_t{sample} * region.sampleBytes(),
          .blockBytes = region.blockBytes(),
          .rect = area_,
          .image = surface.at(first.x, first.y, layer_, std::min(sample, surface.samples - 1)),
          .rowPitch = surface.rowPitch,
          .texelBytes = surface.blockBytes,
          .rotation = pass.rotation};
}

// A tile's rows are too short for the hardware prefetcher, so without this their cache misses would barely overlap.
void TileMemory::prefetch(const image::Surface& surface) const {
  const Pass& pass = frame_->pass;
  const UprightRect upright{corner_.x + area_.left, corner_.y + area_.top, corner_.x + area_.right,
                            corner_.y + area_.bottom};
  const NativeRect rect = pass.rotation.toNative(upright, frameExtentOf(pass));
  const size_t rowBytes = size_t(rect.width()) * surface.blockBytes;
  for (uint32_t sample = 0; sample < surface.samples; ++sample) {
    const std::byte* row = surface.at(rect.left, rect.top, layer_, sample);
    for (int32_t y = rect.top; y < rect.bottom; ++y, row += surface.rowPitch) {
      for (size_t offset = 0; offset < rowBytes; offset += kVectorBytes) __builtin_prefetch(row + offset, 0, 2);
    }
  }
}

void TileMemory::load(TargetMask targets) {
  forEachBit(targets, [&](uint32_t index) {
    const TileRegion& region = frame_->layout.targets[index].region;
    const Target& target = frame_->targets[index];
    if (visit_.first && (frame_->cleared >> index & 1) != 0) {
      if ((visit_.discarded >> index & 1) == 0) prefetch(target.attachment.surface);
      kernels_.fill(data(), region, kWholeTile, target.clearBits.data());
      changed_ |= 1U << index;
      return;
    }
    const image::Surface& surface = target.attachment.surface;
    prefetch(surface);
    for (uint32_t sample = 0; sample < region.samples; ++sample) kernels_.load(transferOf(region, surface, sample));
  });
  loaded_ |= targets;
}

void TileMemory::replace(TargetMask targets) {
  forEachBit(targets & ~visit_.discarded, [&](uint32_t index) { prefetch(frame_->targets[index].attachment.surface); });
  loaded_ |= targets;
  changed_ |= targets;
}

void TileMemory::clear(uint32_t target, UprightRect rect, const TexelBits& bits) {
  const TileRect part = partOf(rect).intersect(area_);
  if (part.empty()) return;
  const bool whole = part == area_;
  if (whole) loaded_ |= 1U << target;
  use(1U << target, 1U << target);
  kernels_.fill(data(), frame_->layout.targets[target].region, whole ? kWholeTile : part, bits.data());
}

void TileMemory::resolve(uint32_t index) {
  const Target& target = frame_->targets[index];
  TileRegion region = frame_->layout.targets[index].region;
  if (target.resolve) {
    const uint32_t resolved = frame_->layout.resolvedOffset;
    target.resolve->run({jit::argument(data() + region.offset), jit::argument(data() + resolved)});
    region = {resolved, 1, region.words};
  }
  kernels_.store(transferOf(region, target.attachment.resolve, 0));
}

// Implicit samples that are still copies of the image need none.
TargetMask TileMemory::neededResolves() const {
  TargetMask needed = frame_->resolved;
  forEachBit(needed & frame_->implicit & ~changed_ & ~frame_->cleared, [&](uint32_t index) {
    const Target& target = frame_->targets[index];
    if (target.resolvesLosslessly && target.attachment.surface.samples == 1) needed &= ~(1U << index);
  });
  return needed;
}

void TileMemory::close() {
  const TargetMask resolved = visit_.last ? neededResolves() : 0;
  forEachBit(resolved, [&](uint32_t index) { prefetch(frame_->targets[index].attachment.resolve); });
  use(resolved | (visit_.first ? frame_->cleared & ~visit_.discarded : 0), 0);
  forEachBit(changed_ & ~visit_.discarded, [&](uint32_t index) {
    const image::Surface& surface = frame_->targets[index].attachment.surface;
    for (uint32_t sample = 0; sample < surface.samples; ++sample) {
      kernels_.store(transferOf(frame_->layout.targets[index].region, surface, sample));
    }
  });
  forEachBit(resolved, [&](uint32_t index) { resolve(index); });
}

}  // namespace swivel::raster

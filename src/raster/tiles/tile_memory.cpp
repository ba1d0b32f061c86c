#include "raster/tiles/tile_memory.hpp"

#include <algorithm>
#include <cassert>
#include <cstdint>

#include "base/target.hpp"
#include "image/residency.hpp"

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
  loaded_ = read_ = changed_ = withHoles_ = 0;
  forEachBit(area_.empty() ? 0 : frame.sparse, [&](uint32_t index) {
    if (holesIn(frame.pass.attachments[index].surface) != Holes::None) withHoles_ |= 1U << index;
  });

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

NativeRect TileMemory::nativeArea() const {
  const Pass& pass = frame_->pass;
  const UprightRect upright{corner_.x + area_.left, corner_.y + area_.top, corner_.x + area_.right,
                            corner_.y + area_.bottom};
  return pass.rotation.toNative(upright, frameExtentOf(pass));
}

TileMemory::Holes TileMemory::holesIn(const image::Surface& surface) const {
  bool any = false;
  bool all = true;
  image::forEachPart(surface, nativeArea(), layer_, [&](NativeRect, bool isHole) {
    any |= isHole;
    all &= isHole;
  });
  return all ? Holes::All : any ? Holes::Some : Holes::None;
}

void TileMemory::clearHoles(const TileRegion& region, const image::Surface& surface) {
  const Pass& pass = frame_->pass;
  image::forEachPart(surface, nativeArea(), layer_, [&](NativeRect part, bool isHole) {
    if (isHole)
      kernels_.fill(data(), region, partOf(pass.rotation.toUpright(part, frameExtentOf(pass))), TexelBits().data());
  });
}

void TileMemory::clearHoles() {
  forEachBit(withHoles_ & changed_, [&](uint32_t index) {
    clearHoles(frame_->layout.targets[index].region, frame_->pass.attachments[index].surface);
  });
}

ImageRows TileMemory::rowsOf(const image::Surface& surface, uint32_t sample) const {
  const NativeRect rect = nativeArea();
  return {surface.at(rect.left, rect.top, layer_, sample), surface.rowPitch, size_t(rect.width()) * surface.blockBytes,
          size_t(rect.height())};
}

// A large target is unlikely to stay in the caches, and non-temporal stores need not read the lines that they replace.
bool TileMemory::suitsStreaming(const image::Surface& surface) const {
  const size_t bytes = size_t(frame_->area.width()) * size_t(frame_->area.height()) * surface.blockBytes;
  if (!visit_.last || surface.samples != 1 || bytes < activeTarget().caches.lastLevelBytes / 3) return false;
  const ImageRows rows = rowsOf(surface, 0);
  return (reinterpret_cast<uintptr_t>(rows.first) | rows.pitch | rows.bytesEach) % kVectorBytes == 0;
}

// A tile's rows are too short for the hardware prefetcher, so without this their cache misses would barely overlap.
void TileMemory::prefetch(const image::Surface& surface) const {
  for (uint32_t sample = 0; sample < surface.samples; ++sample) {
    const ImageRows rows = rowsOf(surface, sample);
    for (size_t row = 0; row < rows.count; ++row) {
      for (size_t offset = 0; offset < rows.bytesEach; offset += kVectorBytes)
        __builtin_prefetch(rows.first + row * rows.pitch + offset, 0, 2);
    }
  }
}

void TileMemory::prepareToOverwrite(const image::Surface& surface) const {
  if (!suitsStreaming(surface)) prefetch(surface);
}

void TileMemory::store(const TileRegion& region, const image::Surface& surface, uint32_t sample, bool wasRead) {
  TileTransfer transfer = transferOf(region, surface, sample);
  if (wasRead || !suitsStreaming(surface)) return kernels_.store(transfer);

  const ImageRows rows = rowsOf(surface, sample);
  packed_.resize(std::max(packed_.size(), rows.count * rows.bytesEach / kVectorBytes));
  std::byte* const packed = packed_.front().bytes.data();
  const auto offset = size_t(transfer.image - rows.first);
  transfer.image = packed + offset / rows.pitch * rows.bytesEach + offset % rows.pitch;
  transfer.rowPitch = rows.bytesEach;
  kernels_.store(transfer);
  kernels_.stream(packed, rows);
}

void TileMemory::load(TargetMask targets) {
  forEachBit(targets, [&](uint32_t index) {
    const TileRegion& region = frame_->layout.targets[index].region;
    const Target& target = frame_->targets[index];
    if (visit_.first && (frame_->cleared >> index & 1) != 0) {
      if ((visit_.discarded >> index & 1) == 0) prepareToOverwrite(target.attachment.surface);
      kernels_.fill(data(), region, kWholeTile, target.clearBits.data());
      changed_ |= 1U << index;
      return;
    }
    const image::Surface& surface = target.attachment.surface;
    read_ |= 1U << index;
    prefetch(surface);
    for (uint32_t sample = 0; sample < region.samples; ++sample) kernels_.load(transferOf(region, surface, sample));
  });
  loaded_ |= targets;
}

void TileMemory::replace(TargetMask targets) {
  forEachBit(targets & ~visit_.discarded,
             [&](uint32_t index) { prepareToOverwrite(frame_->targets[index].attachment.surface); });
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
  const image::Surface& surface = target.attachment.resolve;
  if (surface.residency) {
    if (holesIn(surface) == Holes::All) return;
    clearHoles(region, surface);
  }
  store(region, surface, 0, false);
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
  forEachBit(resolved, [&](uint32_t index) { prepareToOverwrite(frame_->targets[index].attachment.resolve); });
  use(resolved | (visit_.first ? frame_->cleared & ~visit_.discarded : 0), 0);
  clearHoles();
  forEachBit(changed_ & ~visit_.discarded, [&](uint32_t index) {
    const image::Surface& surface = frame_->targets[index].attachment.surface;
    // Storing zeros in a hole would only give it memory. A working copy of the image does need them.
    const bool isImage = (withHoles_ >> index & 1) != 0 && surface.data == frame_->pass.attachments[index].surface.data;
    if (isImage && holesIn(surface) == Holes::All) return;
    for (uint32_t sample = 0; sample < surface.samples; ++sample) {
      store(frame_->layout.targets[index].region, surface, sample, (read_ >> index & 1) != 0);
    }
  });
  forEachBit(resolved, [&](uint32_t index) { resolve(index); });
}

}  // namespace swivel::raster

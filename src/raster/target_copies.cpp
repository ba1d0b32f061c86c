#include "raster/target_copies.hpp"

#include <cassert>
#include <cstring>

#include "base/parallel.hpp"

namespace swivel::raster {

void TargetCopies::beginPass(Frame& frame) {
  frame_ = &frame;
  diverted_ = preserved_ = 0;
}

void TargetCopies::divert(TargetMask targets, TargetMask blank) {
  forEachBit(targets & ~diverted_, [&](uint32_t target) {
    image::Surface& surface = frame_->targets[target].attachment.surface;
    allocate(working_[target], target);
    if ((blank >> target & 1) == 0) copyArea(surface, working_[target].surface);
    surface = working_[target].surface;
  });
  diverted_ |= targets;
}

void TargetCopies::publish(TargetMask targets) {
  targets &= ~frame_->implicit;
  forEachBit(targets & diverted_, [&](uint32_t target) {
    const image::Surface& image = frame_->pass.attachments[target].surface;
    copyArea(working_[target].surface, image);
    frame_->targets[target].attachment.surface = image;
  });
  diverted_ &= ~targets;
}

void TargetCopies::preserve(TargetMask targets) {
  targets &= ~frame_->implicit;
  forEachBit(targets & ~preserved_, [&](uint32_t target) {
    const image::Surface& image = frame_->pass.attachments[target].surface;
    allocate(saved_[target], target);
    copyArea(image, saved_[target].surface);
  });
  preserved_ |= targets;
}

void TargetCopies::restore() {
  forEachBit(std::exchange(preserved_, 0),
             [&](uint32_t target) { copyArea(saved_[target].surface, frame_->pass.attachments[target].surface); });
}

NativeRect TargetCopies::toNative(UprightRect area) const {
  if (area.empty()) return {};
  return frame_->pass.rotation.toNative(area, frameExtentOf(frame_->pass));
}

// A copy uses the image's coordinates, but ends where the render area does.
void TargetCopies::allocate(Copy& copy, uint32_t target) const {
  const NativeRect area = toNative(frame_->area);
  image::Surface& surface = copy.surface = frame_->pass.attachments[target].surface;
  surface.samples = frame_->pass.samplesOf(target);
  surface.rowPitch = alignUp<size_t>(size_t(area.right) * surface.blockBytes, kVectorBytes);
  surface.samplePitch = surface.rowPitch * area.bottom;
  surface.slicePitch = surface.samplePitch * surface.samples;
  const size_t bytes = surface.slicePitch * frame_->layers + kVectorBytes;
  if (copy.capacity < bytes) {
    copy.memory = std::make_unique_for_overwrite<std::byte[]>(bytes);
    copy.capacity = bytes;
  }
  surface.data = copy.memory.get() + -reinterpret_cast<uintptr_t>(copy.memory.get()) % kVectorBytes;
}

void TargetCopies::copyArea(const image::Surface& from, const image::Surface& to) const {
  assert((from.samples == to.samples || from.samples == 1) && from.blockBytes == to.blockBytes);
  const size_t bands = divideRoundingUp(toNative(frame_->area).height(), kTileSize);
  parallelFor(bands * to.samples * frame_->layers, [&](size_t index, int) {
    const auto sample = uint32_t(index / bands % to.samples);
    const auto layer = uint32_t(index / bands / to.samples);
    const NativeRect rect = toNative(frame_->areaOf(layer));
    const int32_t top = rect.top + int32_t(index % bands) * kTileSize;
    for (int32_t y = top; frame_->usesLayer(layer) && y < std::min(top + kTileSize, rect.bottom); ++y) {
      std::memcpy(to.at(rect.left, y, layer, sample), from.at(rect.left, y, layer, sample % from.samples),
                  size_t(rect.width()) * from.blockBytes);
    }
  });
}

}  // namespace swivel::raster

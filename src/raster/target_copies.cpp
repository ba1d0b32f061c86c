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
    allocate(working_[target], surface);
    if ((blank >> target & 1) == 0) copyArea(surface, working_[target].surface);
    surface = working_[target].surface;
  });
  diverted_ |= targets;
}

void TargetCopies::publish(TargetMask targets) {
  forEachBit(targets & diverted_, [&](uint32_t target) {
    const image::Surface& image = frame_->pass.attachments[target].surface;
    copyArea(working_[target].surface, image);
    frame_->targets[target].attachment.surface = image;
  });
  diverted_ &= ~targets;
}

void TargetCopies::preserve(TargetMask targets) {
  forEachBit(targets & ~preserved_, [&](uint32_t target) {
    const image::Surface& image = frame_->pass.attachments[target].surface;
    allocate(saved_[target], image);
    copyArea(image, saved_[target].surface);
  });
  preserved_ |= targets;
}

void TargetCopies::restore() {
  forEachBit(std::exchange(preserved_, 0),
             [&](uint32_t target) { copyArea(saved_[target].surface, frame_->pass.attachments[target].surface); });
}

NativeRect TargetCopies::area() const {
  if (frame_->area.empty()) return {};
  return frame_->pass.rotation.toNative(frame_->area, frameExtentOf(frame_->pass));
}

// A copy uses the image's coordinates, but ends where the render area does.
void TargetCopies::allocate(Copy& copy, const image::Surface& like) const {
  image::Surface& surface = copy.surface = like;
  surface.rowPitch = alignUp<size_t>(size_t(area().right) * like.blockBytes, kVectorBytes);
  surface.samplePitch = surface.rowPitch * area().bottom;
  surface.slicePitch = surface.samplePitch * like.samples;
  const size_t bytes = surface.slicePitch * frame_->layers + kVectorBytes;
  if (copy.capacity < bytes) {
    copy.memory = std::make_unique_for_overwrite<std::byte[]>(bytes);
    copy.capacity = bytes;
  }
  surface.data = copy.memory.get() + -reinterpret_cast<uintptr_t>(copy.memory.get()) % kVectorBytes;
}

void TargetCopies::copyArea(const image::Surface& from, const image::Surface& to) const {
  assert(from.samples == to.samples && from.blockBytes == to.blockBytes);
  const NativeRect rect = area();
  const size_t bands = divideRoundingUp(rect.height(), kTileSize);
  parallelFor(bands * from.samples * frame_->layers, [&](size_t index, int) {
    const auto sample = uint32_t(index / bands % from.samples);
    const auto layer = uint32_t(index / bands / from.samples);
    const int32_t top = rect.top + int32_t(index % bands) * kTileSize;
    for (int32_t y = top; frame_->usesLayer(layer) && y < std::min(top + kTileSize, rect.bottom); ++y) {
      std::memcpy(to.at(rect.left, y, layer, sample), from.at(rect.left, y, layer, sample),
                  size_t(rect.width()) * from.blockBytes);
    }
  });
}

}  // namespace swivel::raster

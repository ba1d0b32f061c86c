#include "icd/inspect/check/trail.hpp"

#include <algorithm>
#include <bit>

#include "icd/objects/image.hpp"
#include "icd/objects/views.hpp"

namespace swivel::icd {

using check::forEachLane;
using check::kAllLanes;
using check::LaneMask;
using check::PerLane;
using check::Range;
using check::ShaderAccess;

namespace {

Range slicesOf(const image::Surface& level) { return check::TexelBox{level}.slices(); }

}  // namespace

// Buffers

Trail::Trail(const ShaderAccess& access, check::AllocationRef allocation, Range limits)
    : allocation_(std::move(allocation)), limits_(limits) {
  if (!allocation_) return;
  allocation_->noteUsed();
  marksWrites_ = access.writes() && allocation_->followsWrites();
  mayReadUndefined_ = access.reads() && allocation_->mayHoldUndefined(tiling_);
  mayReadUnflushed_ = (access.access & VK_ACCESS_2_SHADER_STORAGE_READ_BIT) != 0 && !allocation_->options().isCoherent;
}

LaneMask Trail::touchBytes(Range run, LaneMask lanes, const PerLane<uint64_t>& addresses, uint32_t bytes) {
  if (!allocation_) return 0;
  LaneMask undefined = 0;
  run.end = std::min(run.end, limits_.end);
  if (mayReadUndefined_ && (std::has_single_bit(lanes) || !allocation_->findUndefined(run, tiling_).empty())) {
    forEachLane(lanes, [&](uint32_t lane) {
      const Range own = run.intersect({addresses[lane], addresses[lane] + bytes});
      if (!own.empty() && allocation_->isWhollyUndefined(own, tiling_)) undefined |= 1U << lane;
    });
  }
  // The command may overwrite these bytes before it ends.
  if (mayReadUnflushed_ && unflushed_.empty()) unflushed_ = allocation_->findUnflushed(run);
  if (marksWrites_) allocation_->write(run);
  bytes_.add(run);
  return undefined;
}

// Images

Trail::Trail(const ShaderAccess& access, check::Checker& checker, const ImageView& object,
             const texture::ImageView& view, VkImageLayout layout) {
  describeView(object, view);
  claim_.layout = layout;
  allocation_ = checker.allocationAt(uintptr_t(levels_[0].data));
  if (!allocation_) {
    levels_.clear();
    return;
  }
  limits_ = slicesOf(levels_.front()).hull(slicesOf(levels_.back()));
  bytes_ = check::FootprintBuilder(limits_);
  marksWrites_ = access.writes() && allocation_->followsWrites();
  mayReadUndefined_ = access.reads() && std::ranges::any_of(levels_, [&](const image::Surface& level) {
                        return !allocation_->findUndefinedIn(slicesOf(level), tiling_).empty();
                      });
  // Nothing writes a part of a subresource that is in a read-only layout.
  const bool isOneSubresource = levels_.size() == 1 && levels_[0].slices == 1;
  if (view.key.converts || (isOneSubresource && !mayReadUndefined_ && check::isReadOnly(layout, claim_.aspect))) {
    bytes_.add(slicesOf(levels_[0]));
    levels_.clear();
  }
}

// Of a view that converts from Y'CbCr, only the first plane is followed.
void Trail::describeView(const ImageView& object, const texture::ImageView& view) {
  const image::Image& image = object.image().layout();
  const VkImageSubresourceRange& range = object.range();
  claim_ = {&image, range.aspectMask & -range.aspectMask};
  tiling_ = check::Place{{}, claim_}.tiling();
  levels_.reserve(range.levelCount);
  for (uint32_t level = 0; level < range.levelCount; ++level) {
    const image::Surface surface = image.surface(claim_.aspect, range.baseMipLevel + level);
    // The view of a 3D image's slices for storage may start further on.
    const size_t first =
        range.baseArrayLayer +
        (view.data + view.offset[0] - object.forShaders().data - object.forShaders().offset[0]) / surface.slicePitch;
    const uint32_t count = image.shape().type == VK_IMAGE_TYPE_3D ? view.extent[2][level] : range.layerCount;
    levels_.push_back(surface.sliced(first, std::clamp<size_t>(count, 1, surface.slices - first)));
  }
  // An uncompressed view of a compressed image sees each block as one texel.
  const image::FormatInfo& format = image::formatInfo(
      image.format().isCompressed() ? object.attachment(VK_IMAGE_ASPECT_COLOR_BIT).format : levels_[0].format);
  blockWidth_ = format.blockWidth;
  blockHeight_ = format.blockHeight;
}

PerLane<uint64_t> Trail::addressesOf(const check::LaneTexels& texels, LaneMask lanes) const {
  PerLane<uint64_t> addresses{};
  if (levels_.size() == 1 && blockWidth_ == 1 && lanes == kAllLanes) {
    const image::Surface level = levels_[0];
    for (size_t lane = 0; lane < addresses.size(); ++lane) {
      addresses[lane] = uintptr_t(level.at(texels.x[lane], texels.y[lane], texels.z[lane]));
    }
    return addresses;
  }
  forEachLane(lanes, [&](uint32_t lane) {
    const image::Surface& level = levels_[std::min<size_t>(texels.level[lane], levels_.size() - 1)];
    addresses[lane] = uintptr_t(level.at(texels.x[lane] / blockWidth_, texels.y[lane] / blockHeight_, texels.z[lane]));
  });
  return addresses;
}

// Which sample it is, is not known. Only the first level can have several.
bool Trail::touchTexel(uintptr_t address) {
  const image::Surface& level = levels_[0];
  const auto sampleAt = [&](size_t sample) {
    const uintptr_t begin = address + sample * level.samplePitch;
    return Range{begin, begin + level.blockBytes};
  };
  if (address < limits_.begin || sampleAt(level.samples - 1).end > limits_.end) return false;
  bool isUndefined = mayReadUndefined_;
  for (uint32_t sample = 0; sample < level.samples; ++sample) {
    isUndefined = isUndefined && allocation_->isWhollyUndefined(sampleAt(sample), tiling_);
    if (marksWrites_) allocation_->write(sampleAt(sample));
  }
  bytes_.add(sampleAt(0));
  return isUndefined;
}

LaneMask Trail::touchTexels(const PerLane<uint64_t>& addresses, LaneMask lanes) {
  LaneMask undefined = 0;
  if (levels_[0].samples > 1 || mayReadUndefined_) {
    forEachLane(lanes, [&](uint32_t lane) { undefined |= LaneMask{touchTexel(addresses[lane])} << lane; });
    return undefined;
  }
  check::forEachRun(addresses, levels_[0].blockBytes, lanes, [&](Range run, LaneMask) {
    run = run.intersect(limits_);
    if (run.empty()) return;
    if (marksWrites_) allocation_->write(run);
    bytes_.add(run);
  });
  return undefined;
}

// Results

void Trail::absorb(Trail& other) {
  bytes_.absorb(other.bytes_);
  if (unflushed_.empty()) unflushed_ = other.unflushed_;
}

check::Place Trail::finish() { return {bytes_.finish(), claim_, isOfImage() ? limits_ : Range{}}; }

}  // namespace swivel::icd

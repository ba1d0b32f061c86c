#include "check/target_shadow.hpp"

#include <bit>
#include <numeric>

namespace swivel::check {
namespace {

constexpr TargetShadow::Tag kFirstBlender = TargetShadow::kUntouched + 1;

// Unlike a search, this vectorises.
TargetShadow::Tag greatestOf(std::span<const TargetShadow::Tag> tags) {
  return std::accumulate(tags.begin(), tags.end(), TargetShadow::Tag{0}, [](auto a, auto b) { return std::max(a, b); });
}

}  // namespace

TargetShadow::TargetShadow(const TexelBox& area, Rotation rotation, UprightExtent frame)
    : area_(area), tags_(rowOf(area.surface.slices, 0, 0)) {
  const auto indexOf = [&](UprightPoint pixel) {
    const NativePoint texel = rotation.texelToNative(pixel, frame);
    return ptrdiff_t{texel.y - area.blocks.top} * area.blocks.width() + texel.x - area.blocks.left;
  };
  origin_ = indexOf({0, 0});
  stepX_ = indexOf({1, 0}) - origin_;
  stepY_ = indexOf({0, 1}) - origin_;
}

void TargetShadow::load(Allocation& allocation, const TexelBox& part, uint32_t layer, Tiling tiling) {
  const size_t texelBytes = part.surface.blockBytes;
  const auto loadRow = [&](Range row, Tag* tags) {
    for (Range run = allocation.findUndefined(row, tiling); !run.empty();
         run = allocation.findUndefined({run.end, row.end}, tiling)) {
      if (!discard_) discard_ = allocation.discardAt(run.begin);
      const size_t first = divideRoundingUp(run.begin - row.begin, texelBytes);
      std::fill(tags + first, tags + std::max(first, (run.end - row.begin) / texelBytes), kUntouched);
    }
  };
  for (uint32_t slice = 0; slice < part.surface.slices; ++slice) {
    for (uint32_t sample = 0; sample < part.surface.samples; ++sample) {
      for (int32_t y = 0; y < part.blocks.height(); ++y) {
        const size_t row = rowOf(layer + slice, sample, part.blocks.top - area_.blocks.top + y);
        loadRow(part.row(y, slice, sample), &tags_[row + part.blocks.left - area_.blocks.left]);
      }
    }
  }
  part.forEachFootprint([&](const Footprint& footprint) { allocation.write(footprint); });
}

TargetShadow::Tag TargetShadow::addBlender(const CommandRef& draw) {
  if (blenders_.size() > UINT8_MAX - kFirstBlender) return kUntouched;
  blenders_.push_back(draw);
  return Tag(kFirstBlender + blenders_.size() - 1);
}

bool TargetShadow::access(const TargetBlock& block, Tag tag) {
  const size_t plane = rowOf(block.layer, std::min(block.sample, area_.surface.samples - 1), 0);
  const size_t corner = plane + origin_ + block.left * stepX_ + block.top * stepY_;
  const size_t opposite = corner + 3 * (stepX_ + stepY_);
  if (block.reads == 0 && block.replaces == kAllLanes && stepX_ == 1 && std::max(corner, opposite) < tags_.size()) {
    for (ptrdiff_t y = 0; y < 4; ++y) std::fill_n(&tags_[corner + y * stepY_], 4, 0);
    return false;
  }
  bool readsUndefined = false;
  for (LaneMask lanes = block.reads | block.replaces; lanes != 0; lanes &= lanes - 1) {
    const int lane = std::countr_zero(lanes);
    const size_t index = corner + TargetBlock::columnOf(lane) * stepX_ + TargetBlock::rowOf(lane) * stepY_;
    if (index >= tags_.size() || tags_[index] == 0) continue;
    const bool reads = block.reads >> lane & 1;
    readsUndefined |= reads;
    if (!reads || tags_[index] == kUntouched) tags_[index] = reads ? tag : 0;
  }
  return readsUndefined;
}

void TargetShadow::clear(NativeRect rect, uint32_t firstLayer, uint32_t layerCount) {
  rect = rect.intersect(area_.blocks);
  for (uint32_t layer = firstLayer; !rect.empty() && layer < std::min(firstLayer + layerCount, area_.surface.slices);
       ++layer) {
    for (uint32_t sample = 0; sample < area_.surface.samples; ++sample) {
      for (int32_t y = rect.top; y < rect.bottom; ++y) {
        std::fill_n(&tags_[rowOf(layer, sample, y - area_.blocks.top) + rect.left - area_.blocks.left], rect.width(),
                    0);
      }
    }
  }
}

CommandRef TargetShadow::takeBlender() {
  const Tag greatest = blenders_.empty() ? 0 : greatestOf(tags_);
  if (greatest < kFirstBlender) return nullptr;
  std::ranges::replace_if(tags_, [](Tag tag) { return tag >= kFirstBlender; }, 0);
  return blenders_[greatest - kFirstBlender];
}

void TargetShadow::store(Allocation& allocation, const image::Surface& surface) const {
  const TexelBox box{surface, area_.blocks};
  const auto width = size_t(area_.blocks.width());
  // A resolved texel is undefined if all of its samples are.
  const uint32_t merged = area_.surface.samples / surface.samples;
  FootprintBuilder undefined(allocation.range());
  const auto storeRow = [&](uint32_t layer, uint32_t sample, int32_t y) {
    if (greatestOf({&tags_[rowOf(layer, sample, y)], width}) == 0) return;
    const std::byte* row = box.row(y, layer, sample).data();
    for (size_t x = 0; x < width; ++x) {
      uint32_t count = 0;
      while (count < merged && tags_[rowOf(layer, sample + count, y) + x] != 0) ++count;
      if (count == merged) undefined.add(Range::of(row + x * surface.blockBytes, surface.blockBytes));
    }
  };
  for (uint32_t layer = 0; layer < std::min(area_.surface.slices, surface.slices); ++layer) {
    for (uint32_t sample = 0; sample < surface.samples; ++sample) {
      for (int32_t y = 0; y < area_.blocks.height(); ++y) storeRow(layer, sample, y);
    }
  }
  if (const Footprint found = undefined.finish(); !found.bounds().empty()) allocation.discard(found, discard_);
}

}  // namespace swivel::check

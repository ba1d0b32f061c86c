#include "check/drawn_pixels.hpp"

#include "check/texels.hpp"

namespace swivel::check {

void DrawnPixels::Stripe::add(Piece piece) {
  if (!pieces.empty() && pieces.back().layer == piece.layer) {
    UprightRect& last = pieces.back().pixels;
    if (last.top == piece.pixels.top && last.bottom == piece.pixels.bottom && last.right == piece.pixels.left) {
      last.right = piece.pixels.right;
      return;
    }
  }
  pieces.push_back(piece);
}

void DrawnPixels::add(const TargetBlock& block, LaneMask lanes) {
  constexpr int32_t kTile = 64, kBlock = 4;
  constexpr size_t kMostExactPieces = 512;
  Stripe& stripe = stripes_[size_t(block.left / kTile + 3 * (block.top / kTile)) % stripes_.size()];
  const std::lock_guard lock(stripe.mutex);
  if (lanes == kAllLanes)
    return stripe.add({{block.left, block.top, block.left + kBlock, block.top + kBlock}, block.layer});
  // The edges of a large draw cost the most, and leaving them out can only hide a hazard.
  if (stripe.pieces.size() >= kMostExactPieces) return;
  forEachLane(lanes, [&](uint32_t lane) {
    const int32_t x = block.left + TargetBlock::columnOf(lane), y = block.top + TargetBlock::rowOf(lane);
    stripe.add({{x, y, x + 1, y + 1}, block.layer});
  });
}

Footprint DrawnPixels::footprintIn(const image::Surface& surface, Rotation rotation, UprightExtent frame) const {
  FootprintBuilder bytes(TexelBox{surface}.slices());
  const NativeRect whole{0, 0, int32_t(surface.width), int32_t(surface.height)};
  for (const Stripe& stripe : stripes_) {
    for (const auto& [pixels, layer] : stripe.pieces) {
      const TexelBox box{surface, rotation.toNative(pixels, frame).intersect(whole)};
      if (box.blocks.empty() || layer >= surface.slices) continue;
      for (int32_t y = 0; y < box.blocks.height(); ++y) bytes.add(box.row(y, layer, 0));
    }
  }
  return bytes.finish();
}

}  // namespace swivel::check

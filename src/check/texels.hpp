// Boxes of texels as footprints, and how undefined contents pass from one box to another.
#pragma once

#include "base/rotation.hpp"
#include "check/checker.hpp"

namespace swivel::check {

// A rectangle of texel blocks, in every slice and sample of a surface.
struct TexelBox {
  image::Surface surface;
  NativeRect blocks;
  // All of the surface's blocks.
  bool isWhole = false;

  // `texels` counts texels.
  static TexelBox of(const image::Surface& surface, NativeRect texels);
  // A range of a buffer, as one row of bytes.
  static TexelBox of(Range bytes);

  // Its slices, with their padding.
  Range slices() const { return Range::of(surface.data, surface.slices * surface.slicePitch); }
  // x and y count from its corner.
  Range row(uint32_t y, uint32_t slice, uint32_t sample) const {
    return Range::of(surface.at(blocks.left, blocks.top + y, slice, sample),
                     size_t(blocks.width()) * surface.blockBytes);
  }
  // A footprint for each slice and sample, or fewer.
  void forEachPlane(FunctionRef<void(const Footprint&)> visit) const;
  // Likewise, but with the padding of an image that it covers wholly.
  void forEachFootprint(FunctionRef<void(const Footprint&)> visit) const;
};

// The address of its first undefined byte, if it has one.
std::optional<uintptr_t> findUndefined(Allocation& allocation, const TexelBox& box, Tiling tiling);

// One side of a copy, a blit or a resolve.
struct TransferSide {
  TexelBox box;
  LayoutClaim claim;
};

// How the target lies, compared with the source. Any scale follows from the two boxes.
struct Orientation {
  bool mirrorsX = false, mirrorsY = false, mirrorsZ = false;
  Rotation rotation;
};

// A texel of `to` becomes undefined if the nearest one of `from` is, in every sample. All others become defined.
void copyDefinedness(Checker& checker, const Use& write, const TransferSide& from, const TransferSide& to,
                     const Orientation& orientation);

}  // namespace swivel::check

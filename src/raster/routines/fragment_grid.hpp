// How a block's pixels make up the fragments that the shader runs for.
#pragma once

#include "raster/routines/block.hpp"

namespace swivel::raster {

// At the full rate, each lane's pixel is its fragment. At a coarse rate the lanes hold a grid of fragments that starts
// at the quad under the block's corner; those that cover none of the block's pixels can only be helpers.
class FragmentGrid {
 public:
  // `rasterized` is the coverage before any test.
  FragmentGrid(const Block& block, const Coverage& rasterized, bool coarse);

  PixelPosition center() const { return center_; }
  // The lane of the pixel nearest to the centre. A fragment beyond the block gets one of the block's pixels.
  UInt centerLane() const { return centerLane_; }
  // The centre of a fragment that is fully covered, or else one of its covered samples.
  PixelPosition centroid() const;

  // Whether any pixel of each fragment is set.
  Bool toFragments(Bool pixels) const;
  // Broadcasts each fragment's value to its pixels.
  template <typename V>
  V toPixels(V fragments) const {
    return coarse() ? ir::shuffle(fragments, owner_) : fragments;
  }

 private:
  bool coarse() const { return owner_.present(); }
  // For each fragment, a bit for each of its pixels that is set.
  UInt ownPixels(Bool pixels) const { return ir::ballot(pixels) & pixels_; }

  PixelPosition pixelCorner_;
  Coverage rasterized_;
  PixelPosition center_;
  UInt centerLane_ = ir::laneIndex();
  // The lane of each pixel's fragment, and the lanes of each fragment's pixels.
  UInt owner_;
  UInt pixels_;
};

}  // namespace swivel::raster

// The pixels of one attachment that one draw writes.
#pragma once

#include <mutex>
#include <vector>

#include "base/rotation.hpp"
#include "check/footprint.hpp"
#include "check/shader_monitor.hpp"
#include "image/layout.hpp"

namespace swivel::check {

class DrawnPixels {
 public:
  // Any thread may call this.
  void add(const TargetBlock& block, LaneMask lanes);
  // `frame` is the upright extent that the pass's rotation applies to.
  Footprint footprintIn(const image::Surface& surface, Rotation rotation, UprightExtent frame) const;

 private:
  struct Piece {
    UprightRect pixels;
    uint32_t layer;
  };
  // Threads draw different tiles, and so seldom meet in one of these.
  struct Stripe {
    std::mutex mutex;
    std::vector<Piece> pieces;

    void add(Piece piece);
  };

  std::array<Stripe, 8> stripes_;
};

}  // namespace swivel::check

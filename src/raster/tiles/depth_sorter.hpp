// A shader that discards cannot be deferred, so it runs for whatever is nearest so far. Drawing the nearest primitives
// first lets the early test drop the rest.
#pragma once

#include <span>
#include <vector>

#include "raster/commands.hpp"

namespace swivel::raster {

class DepthSorter {
 public:
  // Whether two of its primitives that share no depth give the same result in either order.
  static bool suits(const Draw& draw);

  // The list's blocks, with each primitive ahead of the earlier ones that lie wholly behind it. The result is valid
  // until the next call.
  std::span<const BlockWork> sort(const Draw& draw, const WorkList& list, std::span<const BlockWork> blocks);

 private:
  // One primitive's blocks, and bounds on their depths. Nearer is less.
  struct Run {
    std::span<const BlockWork> blocks;
    double nearest;
    double farthest;
  };

  static Run firstRunOf(const Draw& draw, const WorkList& list, std::span<const BlockWork> blocks);

  std::vector<Run> runs_;
  std::vector<BlockWork> sorted_;
};

}  // namespace swivel::raster

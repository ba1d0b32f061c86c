#pragma once

#include "base/rotation.hpp"

namespace swivel::raster {

// The top-left rule: whether samples exactly on an edge are inside, given its inward normal. Left and top are as seen
// in `ruleSpace`. It takes numbers or vectors of them.
template <typename T>
auto ownsEdge(T normalX, T normalY, Rotation ruleSpace) {
  ruleSpace.rotate(normalX, normalY);
  return (normalX > 0) | ((normalX == 0) & (normalY > 0));
}

}  // namespace swivel::raster

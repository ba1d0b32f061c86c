#include "image/residency.hpp"

#include <algorithm>

namespace swivel::image {

void forEachPart(const Surface& surface, NativeRect rect, uint32_t slice,
                 FunctionRef<void(NativeRect part, bool isHole)> visit) {
  if (rect.empty()) return;
  if (!surface.residency) return visit(rect, false);
  const Residency& level = *surface.residency;
  slice += level.firstSliceOf(surface);
  const auto nextTile = [](int32_t at, uint32_t step, int32_t end) {
    return std::min(alignUp(at + 1, int32_t(step)), end);
  };
  for (NativeRect part = rect; part.top < rect.bottom; part.top = part.bottom) {
    part.bottom = nextTile(part.top, level.tile.height, rect.bottom);
    const auto isHoleAt = [&](int32_t x) { return level.flags[level.indexOf(x, part.top, slice)] != 0; };
    for (part.left = part.right = rect.left; part.left < rect.right; part.left = part.right) {
      const bool isHole = isHoleAt(part.left);
      do {
        part.right = nextTile(part.right, level.tile.width, rect.right);
      } while (part.right < rect.right && isHoleAt(part.right) == isHole);
      visit(part, isHole);
    }
  }
}

}  // namespace swivel::image

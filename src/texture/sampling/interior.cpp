#include "texture/sampling/interior.hpp"

#include "texture/sampling/window.hpp"

namespace swivel::texture::sampling {
namespace {

using ir::Bool;
using ir::Int;
using ir::UInt;

// Blocks mostly come from left to right, and no hardware prefetcher follows them through a texture.
void prefetchAhead(std::array<ir::Address, 2> rows, UInt offset) {
  constexpr uint32_t kTopRight = 5;
  constexpr uint32_t kLeftColumn[] = {0, 2, 8, 10};
  const auto step =
      ir::convert<ir::ULong>(ir::as<Int>((ir::shuffle(offset, kTopRight) - ir::shuffle(offset, 0U)) * 3U));
  for (const uint32_t lane : kLeftColumn) {
    for (const ir::Address row : rows) ir::prefetch(row + step + ir::convert<ir::ULong>(ir::shuffle(offset, lane)));
  }
}

}  // namespace

// A TexelWindow is faster still, where the CPU suits one.
bool Interior::suits(const FootprintFinder& finder) {
  return finder.filters() && finder.axes() == 2 && !TexelWindow::suitsTarget();
}

Interior::Interior(const FootprintFinder& finder, const BoundView& view, UInt level)
    : finder_(finder),
      view_(view),
      sharesLevel_(level == ir::shuffle(level, 0U)),
      level_(view.uniformLevel(ir::shuffle(level, 0U))) {}

Bool Interior::coversAllLanes() const {
  // Negative where a footprint passes either edge.
  Int margins = 0;
  for (uint32_t axis = 0; axis < 2; ++axis) {
    const Int first = finder_.firstTexel(axis, level_.extent[axis]);
    margins = margins | first | (ir::as<Int>(level_.extent[axis]) - 2 - first);
  }
  return ir::ballot((margins < 0) | !sharesLevel_) == 0U;
}

FootprintWords Interior::fetch() const {
  const ir::Address upper = view_.data();
  const ir::Address lower = upper + ir::convert<ir::ULong>(level_.rowPitch);
  const UInt offset = footprint().offsets[0];
  prefetchAhead({upper, lower}, offset);
  const auto [topLeft, topRight] = loadNeighbours(view_.format(), {upper, offset});
  const auto [bottomLeft, bottomRight] = loadNeighbours(view_.format(), {lower, offset});
  return {topLeft, topRight, bottomLeft, bottomRight};
}

}  // namespace swivel::texture::sampling

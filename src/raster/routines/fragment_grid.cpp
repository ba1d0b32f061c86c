#include "raster/routines/fragment_grid.hpp"

namespace swivel::raster {
namespace {

PixelPosition choose(Bool condition, PixelPosition a, PixelPosition b) {
  return {select(condition, a.x, b.x), select(condition, a.y, b.y)};
}

}  // namespace

FragmentGrid::FragmentGrid(const Block& block, const Coverage& rasterized, bool coarse)
    : pixelCorner_(block.inPixel({0.0F, 0.0F})), rasterized_(rasterized), center_(block.inPixel({0.5F, 0.5F})) {
  if (!coarse) return;
  const UInt lane = ir::laneIndex();
  const UInt logWidth = block.rate() >> 2U;
  const UInt logHeight = block.rate() & 3U;
  const UInt firstColumn = (block.left() >> logWidth) & ~1U;
  const UInt firstRow = (block.top() >> logHeight) & ~1U;

  const UInt left = (firstColumn + laneColumn(lane)) << logWidth;
  const UInt top = (firstRow + laneRow(lane)) << logHeight;
  const PixelPosition corner = Block::upright(left, top);
  const auto half = [](UInt logSize) { return ir::convert<Float>(ir::as<Int>(1U << logSize)) * 0.5F; };
  center_ = {corner.x + half(logWidth), corner.y + half(logHeight)};
  centerLane_ = Block::laneNearest(left + (1U << logWidth >> 1U), top + (1U << logHeight >> 1U));

  owner_ = laneAt(((block.left() + laneColumn(lane)) >> logWidth) - firstColumn,
                  ((block.top() + laneRow(lane)) >> logHeight) - firstRow);
  pixels_ = 0U;
  for (uint32_t pixel = 0; pixel < kBlockLanes; ++pixel) {
    pixels_ = pixels_ | select(ir::shuffle(owner_, pixel) == lane, UInt(1U << pixel), 0U);
  }
}

PixelPosition FragmentGrid::centroid() const {
  Bool whole = true;
  PixelPosition location = {0.5F, 0.5F};
  for (auto sample = rasterized_.rbegin(); sample != rasterized_.rend(); ++sample) {
    whole = whole & sample->covered;
    location = choose(sample->covered, sampleLocation(sample->index), location);
  }
  const PixelPosition inPixel = {pixelCorner_.x + location.x, pixelCorner_.y + location.y};
  if (!coarse()) return choose(whole, center_, inPixel);

  const UInt covered = ownPixels(anySample(rasterized_));
  const UInt pixel = UInt::of(ir::Op::HighestBit, covered);
  return choose((covered == 0U) | (ownPixels(!whole) == 0U), center_,
                {ir::shuffle(inPixel.x, pixel), ir::shuffle(inPixel.y, pixel)});
}

Bool FragmentGrid::toFragments(Bool pixels) const { return coarse() ? ownPixels(pixels) != 0U : pixels; }

}  // namespace swivel::raster

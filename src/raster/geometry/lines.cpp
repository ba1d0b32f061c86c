#include "raster/geometry/lines.hpp"

#include <algorithm>
#include <cmath>

namespace swivel::raster {
namespace {

int32_t rounded(double value) { return int32_t(std::nearbyint(value)); }

// Calls draw(begin, end) for each part of a line `length` pixels long that the stipple leaves.
template <typename Draw>
void forEachDash(const RasterizationState& state, double length, double& counter, Draw draw) {
  if (!state.stipple) return draw(0, length);
  const double factor = std::max(state.stippleFactor, 1U);
  const auto isOn = [&](int64_t bit) { return (state.stipplePattern >> (bit & 15) & 1) != 0; };
  const auto start = [&](int64_t bit) { return std::clamp(double(bit) * factor - counter, 0.0, length); };
  for (auto bit = int64_t(counter / factor); start(bit) < length; ++bit) {
    const double begin = start(bit);
    while (isOn(bit) && start(bit) < length) ++bit;
    if (start(bit) > begin) draw(begin, start(bit));
  }
  counter = std::fmod(counter + length, 16 * factor);
}

void outlineRectangle(const RasterizationState& state, double width, UprightPoint from, UprightPoint to,
                      double& counter, TakeOutline take) {
  const double dx = to.x - from.x;
  const double dy = to.y - from.y;
  const double length = std::sqrt(dx * dx + dy * dy) / kSubpixels;
  const bool smooth = state.lineMode == VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH_EXT;
  const double margin = smooth ? 0.5 : 0;
  const double reach = width / 2 + margin;
  const UprightPoint side = {rounded(-dy / length * reach), rounded(dx / length * reach)};
  const auto corner = [&](double distance, int32_t sign) {
    return UprightPoint{from.x + rounded(dx * (distance / length)) + sign * side.x,
                        from.y + rounded(dy * (distance / length)) + sign * side.y};
  };
  forEachDash(state, length, counter, [&](double begin, double end) {
    const double alongX = dx / length / kSubpixels;
    const double alongY = dy / length / kSubpixels;
    const LineRectangle rectangle{.center = {float(alongX * (begin + end) / 2), float(alongY * (begin + end) / 2)},
                                  .direction = {float(alongX), float(alongY)},
                                  .halfLength = float(end - begin) / 2,
                                  .halfWidth = float(width) / 2};
    take({corner(begin - margin, -1), corner(end + margin, -1), corner(end + margin, 1), corner(begin - margin, 1)},
         smooth ? &rectangle : nullptr);
  });
}

// For a line that runs mostly to the right: the first column whose diamond it has yet to leave at `point`.
int32_t nextColumn(UprightPoint point) {
  constexpr int32_t kHalf = kSubpixels / 2;
  const int32_t x = (point.x & (kSubpixels - 1)) - kHalf;
  const int32_t y = (point.y & (kSubpixels - 1)) - kHalf;
  return (point.x >> kSubpixelBits) + (x > 0 && x + std::abs(y) > kHalf ? 1 : 0);
}

// A parallelogram over the columns that the diamond-exit rule gives, computed with the line rotated to point right.
void outlineBresenham(const DrawState& state, double width, UprightPoint from, UprightPoint to, double& counter,
                      TakeOutline take) {
  const int32_t dx = to.x - from.x;
  const int32_t dy = to.y - from.y;
  const bool xMajor = std::abs(dx) == std::abs(dy) ? !state.ruleSpace.swapsAxes() : std::abs(dx) > std::abs(dy);
  const Rotation heading = Rotation::quarterTurns(xMajor ? (dx > 0 ? 0 : 2) : (dy > 0 ? 1 : 3));
  heading.inverse().rotate(from.x, from.y);
  heading.inverse().rotate(to.x, to.y);

  // A wide line takes its columns from a thin one along its outermost row of pixels.
  const int32_t half = rounded(width) * kSubpixels / 2;
  const int32_t outward = half - kSubpixels / 2;
  const int32_t first = nextColumn({from.x, from.y - outward});
  const int32_t columns = nextColumn({to.x, to.y - outward}) - first;
  const double slope = double(to.y - from.y) / (to.x - from.x);
  const auto corner = [&](double column, int32_t sign) {
    const int32_t x = (first + int32_t(column)) * kSubpixels;
    UprightPoint point = {x, from.y + rounded((x - from.x) * slope) + sign * half};
    heading.rotate(point.x, point.y);
    return point;
  };
  if (columns <= 0) return;
  forEachDash(state.rasterization, columns, counter, [&](double begin, double end) {
    take({corner(begin, -1), corner(end, -1), corner(end, 1), corner(begin, 1)}, nullptr);
  });
}

}  // namespace

void outlineLine(const DrawState& state, UprightPoint from, UprightPoint to, double& stippleCounter, TakeOutline take) {
  const RasterizationState& rasterization = state.rasterization;
  const double width = rasterization.lineWidth > 1 ? std::min(rasterization.lineWidth, kMaxLineWidth) : 1;
  if (rasterization.lineMode == VK_LINE_RASTERIZATION_MODE_BRESENHAM_EXT) {
    outlineBresenham(state, width, from, to, stippleCounter, take);
  } else {
    outlineRectangle(rasterization, width, from, to, stippleCounter, take);
  }
}

}  // namespace swivel::raster

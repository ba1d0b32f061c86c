#include "raster/geometry/lines.hpp"

#include <algorithm>
#include <cmath>

namespace swivel::raster {
namespace {

struct Scalars {
  using Int = int32_t;
  using Real = double;
  static Real real(Int value) { return value; }
  static Int rounded(Real value) { return Int(std::lrint(value)); }
  static Real squareRoot(Real value) { return std::sqrt(value); }
};
using End = Vector2<int32_t>;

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

void outlineRectangle(const RasterizationState& state, double width, End from, End to, double& counter,
                      TakeOutline take) {
  const bool smooth = state.lineMode == VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH_EXT;
  const double margin = smooth ? 0.5 : 0;
  const RectangularLine<Scalars> line(from, to, width / 2 + margin);
  const auto at = [&](double distance) {
    return End{from.x + Scalars::rounded(line.dx * (distance / line.length)),
               from.y + Scalars::rounded(line.dy * (distance / line.length))};
  };
  forEachDash(state, line.length, counter, [&](double begin, double end) {
    const double alongX = line.dx / line.length / kSubpixels;
    const double alongY = line.dy / line.length / kSubpixels;
    const LineRectangle rectangle{.center = {float(alongX * (begin + end) / 2), float(alongY * (begin + end) / 2)},
                                  .direction = {float(alongX), float(alongY)},
                                  .halfLength = float(end - begin) / 2,
                                  .halfWidth = float(width) / 2};
    take(line.corners(at(begin - margin), at(end + margin)), smooth ? &rectangle : nullptr);
  });
}

}  // namespace

void outlineLine(const DrawState& state, End from, End to, double& stippleCounter, TakeOutline take) {
  const LineStyle style = LineStyle::of(state.rasterization);
  if (!style.bresenham) return outlineRectangle(state.rasterization, style.width, from, to, stippleCounter, take);
  const BresenhamLine<Scalars> line(from, to, style.width, state.ruleSpace);
  if (line.columns() <= 0) return;
  forEachDash(state.rasterization, line.columns(), stippleCounter,
              [&](double begin, double end) { take(line.corners(int32_t(begin), int32_t(end)), nullptr); });
}

}  // namespace swivel::raster

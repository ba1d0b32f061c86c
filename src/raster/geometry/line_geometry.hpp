// The arithmetic of lines' outlines and planes ("Line Segments"), for one line or for a line in each lane. `Numbers`
// has the types Int and Real (a double), and real(), rounded() and squareRoot().
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "base/rotation.hpp"
#include "raster/records.hpp"

namespace swivel::raster {

template <typename Number>
struct Vector2 {
  Number x, y;
};

// Clockwise, in subpixels.
template <typename Int>
using Corners = std::array<Vector2<Int>, 4>;

struct LineStyle {
  // In pixels.
  double width = 1;
  bool bresenham = false;

  static LineStyle of(const RasterizationState& state) {
    return {state.lineWidth > 1 ? std::min(state.lineWidth, kMaxLineWidth) : 1,
            state.lineMode == VK_LINE_RASTERIZATION_MODE_BRESENHAM_EXT};
  }
  // No corner is further than this from an end along either axis, in subpixels, unless the line is smooth.
  int32_t reach() const { return int32_t(width * kSubpixels / 2) + 1 + (bresenham ? 3 * kSubpixels / 2 : 0); }
  bool operator==(const LineStyle&) const = default;
};

// Finds the slopes of planes, per pixel, from their values at three corners that are not collinear.
template <typename Real>
struct PlaneSolver {
  // The second and third corners, measured from the first.
  Real x1, y1, x2, y2;
  Real scale = double{kSubpixels} / (x1 * y2 - x2 * y1);

  Vector2<Real> slopes(Real atA, Real atB, Real atC) const {
    const Real toB = atB - atA, toC = atC - atA;
    return {(toB * y2 - toC * y1) * scale, (toC * x1 - toB * x2) * scale};
  }
};

template <typename Numbers>
struct RectangularLine {
  using Int = typename Numbers::Int;
  using Real = typename Numbers::Real;

  // `reach` is from the middle to a side, in pixels.
  RectangularLine(Vector2<Int> from, Vector2<Int> to, double reach)
      : dx(Numbers::real(to.x - from.x)),
        dy(Numbers::real(to.y - from.y)),
        length(Numbers::squareRoot(dx * dx + dy * dy) / double{kSubpixels}),
        side{Numbers::rounded(-dy / length * reach), Numbers::rounded(dx / length * reach)} {}

  // Between two points on the line.
  Corners<Int> corners(Vector2<Int> a, Vector2<Int> b) const {
    return {{{a.x - side.x, a.y - side.y},
             {b.x - side.x, b.y - side.y},
             {b.x + side.x, b.y + side.y},
             {a.x + side.x, a.y + side.y}}};
  }

  // In subpixels, but the length in pixels.
  Real dx, dy, length;
  Vector2<Int> side;
};

// A parallelogram over the columns that the diamond-exit rule gives, computed with the line rotated to point right.
template <typename Numbers>
class BresenhamLine {
  using Int = typename Numbers::Int;
  using Mask = decltype(Int{} < Int{});
  static constexpr int32_t kHalf = kSubpixels / 2;

 public:
  BresenhamLine(Vector2<Int> from, Vector2<Int> to, double width, Rotation ruleSpace) {
    const Int dx = to.x - from.x, dy = to.y - from.y;
    xMajor_ = ruleSpace.swapsAxes() ? magnitude(dx) > magnitude(dy) : magnitude(dx) >= magnitude(dy);
    forward_ = (xMajor_ ? dx : dy) > 0;
    from_ = pointedRight(from);
    to = pointedRight(to);

    // A wide line takes its columns from a thin one along its outermost row of pixels.
    half_ = int32_t(std::lrint(width)) * kHalf;
    first_ = nextColumn({from_.x, from_.y - (half_ - kHalf)});
    columns_ = nextColumn({to.x, to.y - (half_ - kHalf)}) - first_;
    slope_ = Numbers::real(to.y - from_.y) / Numbers::real(to.x - from_.x);
  }

  // It draws nothing unless this is positive.
  Int columns() const { return columns_; }

  Corners<Int> corners(Int beginColumn, Int endColumn) const {
    const Vector2<Int> a = middleAt(beginColumn), b = middleAt(endColumn);
    return {upright({a.x, a.y - half_}), upright({b.x, b.y - half_}), upright({b.x, b.y + half_}),
            upright({a.x, a.y + half_})};
  }

 private:
  static Int magnitude(Int value) { return value < 0 ? -value : value; }

  // The first column whose diamond the line has yet to leave at `point`.
  static Int nextColumn(Vector2<Int> point) {
    const Int x = (point.x & (kSubpixels - 1)) - kHalf, y = (point.y & (kSubpixels - 1)) - kHalf;
    const Int column = point.x >> kSubpixelBits;
    return ((x > 0) & (x + magnitude(y) > kHalf)) != 0 ? column + 1 : column;
  }

  Vector2<Int> middleAt(Int column) const {
    const Int x = (first_ + column) * kSubpixels;
    return {x, from_.y + Numbers::rounded(Numbers::real(x - from_.x) * slope_)};
  }

  Int directed(Int value) const { return forward_ ? value : -value; }
  Vector2<Int> pointedRight(Vector2<Int> p) const {
    return {directed(xMajor_ ? p.x : p.y), directed(xMajor_ ? p.y : -p.x)};
  }
  Vector2<Int> upright(Vector2<Int> p) const { return {directed(xMajor_ ? p.x : -p.y), directed(xMajor_ ? p.y : p.x)}; }

  Mask xMajor_, forward_;
  Vector2<Int> from_;
  int32_t half_;
  Int first_, columns_;
  typename Numbers::Real slope_;
};

}  // namespace swivel::raster

#include "raster/geometry/tessellator.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>

#include "base/variant.hpp"

namespace swivel::raster {
namespace {

using Domain = TessellationMode::Domain;
using Spacing = TessellationMode::Spacing;

// Coordinates are multiples of this, so that 1 - x is exact, as the invariance rules ask.
constexpr float kStep = 0x1p-22F;

float quantized(double value) { return float(std::lrint(value / kStep)) * kStep; }

// The subdivision points ("cuts") of an edge from 0 to 1. They are symmetric, and the two shorter segments are the
// outermost.
class Subdivision {
 public:
  Subdivision(float level, Spacing spacing) {
    const float least = spacing == Spacing::FractionalEven ? 2 : 1;
    const float most = kMaxTessellationLevel - (spacing == Spacing::FractionalOdd ? 1 : 0);
    level_ = level > least ? std::min(level, most) : least;
    count_ = uint32_t(std::ceil(level_));
    if (spacing == Spacing::Equal) level_ = float(count_);
    if (spacing != Spacing::Equal && (count_ % 2 == 0) != (spacing == Spacing::FractionalEven)) ++count_;
  }

  // An inner level of 1 counts as infinitesimally more when anything else is subdivided.
  static Subdivision inner(float level, Spacing spacing) {
    Subdivision cuts(spacing == Spacing::Equal && !(level > 1) ? 2 : level, spacing);
    if (cuts.count_ == 1) cuts.count_ = 3;
    return cuts;
  }

  uint32_t count() const { return count_; }
  float operator[](uint32_t cut) const {
    if (2 * cut > count_) return 1 - (*this)[count_ - cut];
    if (2 * cut + 2 <= count_ && cut <= longSegmentsOutside()) return quantized(double(cut) / level_);
    return cut == 0 ? 0 : quantized(0.5 - (count_ / 2.0 - cut) / level_);
  }

 private:
  // Where the shorter segments lie is free: variants have them innermost, or halfway.
  uint32_t longSegmentsOutside() const {
    if (variant().freedom != Freedom::Rasterisation || variant().position[0] < 0) return 0;
    return variant().position[0] > 0 ? count_ : count_ / 4;
  }

  float level_;
  uint32_t count_;
};

// One side of a ring: its points in order, and how far along the side each is.
struct Side {
  std::array<uint32_t, kMaxTessellationLevel + 1> points;
  std::array<float, kMaxTessellationLevel + 1> along;
  uint32_t size = 0;

  void add(uint32_t point, float position) {
    assert(size < points.size());
    points[size] = point;
    along[size++] = position;
  }
};

// Rings run clockwise, with u to the right and v down.
class Tessellator {
 public:
  Tessellator(TessellationMode mode, const TessellationLevels& levels, uint32_t patch, std::vector<DomainPoint>& points,
              std::vector<uint32_t>& corners)
      : mode_(mode), levels_(levels), patch_(patch), points_(points), corners_(corners) {}

  void isolines() {
    const Subdivision lines(levels_.outer[0], Spacing::Equal);
    const Subdivision cuts = outer(1);
    for (uint32_t line = 0; line < lines.count(); ++line) {
      for (uint32_t cut = 0; cut <= cuts.count(); ++cut) {
        const uint32_t end = point(cuts[cut], lines[line], 0);
        if (cut > 0 && !mode_.points) corners_.insert(corners_.end(), {end - 1, end});
      }
    }
  }

  void triangles() {
    // Side i runs from the corner where coordinate i is 1 to the next; the coordinate after that is 0 along it.
    const auto onSide = [&](uint32_t side, float along, float inset) {
      std::array<float, 3> coordinates{};
      coordinates[side] = 1 - along - inset / 2;
      coordinates[(side + 1) % 3] = along - inset / 2;
      coordinates[(side + 2) % 3] = inset;
      return point(coordinates[0], coordinates[1], coordinates[2]);
    };
    const std::array edges = {outer(2), outer(0), outer(1)};
    auto outside = ring<3>([&](uint32_t side) { return edges[side]; }, 0,
                           [&](uint32_t side, float along) { return onSide(side, along, 0); });
    if (isWhole(edges, 1)) return triangle(outside[0].points[0], outside[1].points[0], outside[2].points[0]);

    const Subdivision cuts = Subdivision::inner(levels_.inner[0], mode_.spacing);
    for (uint32_t depth = 1; 2 * depth <= cuts.count(); ++depth) {
      const float inset = 2 * quantized(cuts[depth] / 3.0);
      const auto inside = ring<3>([&](uint32_t) { return cuts; }, depth,
                                  [&](uint32_t side, float along) { return onSide(side, along, inset); });
      for (size_t side = 0; side < 3; ++side) stitch(outside[side], inside[side]);
      outside = inside;
    }
    if (outside[0].size == 2) triangle(outside[0].points[0], outside[1].points[0], outside[2].points[0]);
  }

  void quads() {
    const std::array edges = {outer(1), outer(2), outer(3), outer(0)};
    const auto outside = ring<4>([&](uint32_t side) { return edges[side]; }, 0,
                                 [&](uint32_t side, float along) {
                                   const std::array<float, 4> u = {along, 1, 1 - along, 0};
                                   return point(u[side], u[(side + 3) % 4], 0);
                                 });
    if (isWhole(edges, 2))
      return quad(outside[0].points[0], outside[1].points[0], outside[2].points[0], outside[3].points[0]);

    const Subdivision u = Subdivision::inner(levels_.inner[0], mode_.spacing);
    const Subdivision v = Subdivision::inner(levels_.inner[1], mode_.spacing);
    const uint32_t right = u.count() - 1;
    const uint32_t bottom = v.count() - 1;
    const auto first = uint32_t(points_.size());
    const auto at = [&](uint32_t column, uint32_t row) { return first + (row - 1) * right + column - 1; };
    std::array<float, kMaxTessellationLevel> columns;
    for (uint32_t column = 1; column <= right; ++column) columns[column] = u[column];
    for (uint32_t row = 1; row <= bottom; ++row) {
      const float down = v[row];
      for (uint32_t column = 1; column <= right; ++column) {
        const uint32_t last = point(columns[column], down, 0);
        if (row == 1 || column == 1) continue;
        // Diagonals point at the centre, so that the cells form concentric rings.
        const bool falling = (2 * column - 1 <= u.count()) == (2 * row - 1 <= v.count());
        const uint32_t above = at(column, row - 1);
        falling != flipsDiagonals_ ? quad(above - 1, above, last, last - 1) : quad(above, last, last - 1, above - 1);
      }
    }
    std::array<Side, 4> inside;
    for (uint32_t cut = 1; cut <= right; ++cut) {
      inside[0].add(at(cut, 1), u[cut]);
      inside[2].add(at(right + 1 - cut, bottom), u[cut]);
    }
    for (uint32_t cut = 1; cut <= bottom; ++cut) {
      inside[1].add(at(right, cut), v[cut]);
      inside[3].add(at(1, bottom + 1 - cut), v[cut]);
    }
    for (size_t side = 0; side < 4; ++side) stitch(outside[side], inside[side]);
  }

 private:
  Subdivision outer(size_t edge) const { return {levels_.outer[edge], mode_.spacing}; }

  template <size_t kSides>
  bool isWhole(const std::array<Subdivision, kSides>& edges, size_t innerLevels) const {
    const auto uncut = [&](float level) { return Subdivision(level, mode_.spacing).count() == 1; };
    return std::all_of(edges.begin(), edges.end(), [](const Subdivision& edge) { return edge.count() == 1; }) &&
           std::all_of(levels_.inner.begin(), levels_.inner.begin() + innerLevels, uncut);
  }

  uint32_t point(float u, float v, float w) {
    const auto position = uint32_t(points_.size());
    points_.emplace_back() = {{u, v, w}, patch_};
    if (mode_.points) corners_.push_back(position);
    return position;
  }

  void triangle(uint32_t a, uint32_t b, uint32_t c) {
    if (mode_.points) return;
    corners_.push_back(a);
    corners_.push_back(mode_.clockwise ? b : c);
    corners_.push_back(mode_.clockwise ? c : b);
  }

  void quad(uint32_t a, uint32_t b, uint32_t c, uint32_t d) {
    triangle(a, b, c);
    triangle(a, c, d);
  }

  // Each side leaves out `depth` cuts at both ends, and ends on the next side's first point.
  template <size_t kSides, typename CutsOf, typename MakePoint>
  std::array<Side, kSides> ring(CutsOf cutsOf, uint32_t depth, MakePoint makePoint) {
    std::array<Side, kSides> sides;
    if (cutsOf(0).count() == 2 * depth) {
      const uint32_t center = makePoint(0, 0.5F);
      for (Side& side : sides) side.add(center, 0.5F);
      return sides;
    }
    for (uint32_t side = 0; side < kSides; ++side) {
      const Subdivision cuts = cutsOf(side);
      for (uint32_t cut = depth; cut < cuts.count() - depth; ++cut)
        sides[side].add(makePoint(side, cuts[cut]), cuts[cut]);
    }
    for (uint32_t side = 0; side < kSides; ++side) {
      sides[side].add(sides[(side + 1) % kSides].points[0], 1 - sides[side].along[0]);
    }
    return sides;
  }

  // Fills the band between two sides, always with the segment whose middle comes first.
  void stitch(const Side& outside, const Side& inside) {
    const auto twiceMiddle = [](const Side& side, uint32_t at) {
      return at + 1 < side.size ? side.along[at] + side.along[at + 1] : INFINITY;
    };
    for (uint32_t out = 0, in = 0; out + 1 < outside.size || in + 1 < inside.size;) {
      // A variant lets one side run a segment ahead.
      const float lead = 2.0F * float(variant().position[1]) / float(outside.size);
      if (twiceMiddle(outside, out) + lead <= twiceMiddle(inside, in)) {
        triangle(outside.points[out], outside.points[out + 1], inside.points[in]);
        ++out;
      } else {
        triangle(outside.points[out], inside.points[in + 1], inside.points[in]);
        ++in;
      }
    }
  }

  // How the points are joined is free too.
  bool flipsDiagonals_ = variant().position[1] > 0;
  TessellationMode mode_;
  const TessellationLevels& levels_;
  uint32_t patch_;
  std::vector<DomainPoint>& points_;
  std::vector<uint32_t>& corners_;
};

}  // namespace

TessellationMode TessellationMode::of(const shader::ShaderInfo& control, const shader::ShaderInfo& evaluation,
                                      bool lowerLeftOrigin) {
  const auto declared = [&](spv::ExecutionMode mode) {
    return std::count(control.modes.begin(), control.modes.end(), mode) > 0 ||
           std::count(evaluation.modes.begin(), evaluation.modes.end(), mode) > 0;
  };
  TessellationMode mode{.clockwise = declared(spv::ExecutionModeVertexOrderCw) != lowerLeftOrigin,
                        .points = declared(spv::ExecutionModePointMode)};
  if (declared(spv::ExecutionModeQuads)) mode.domain = Domain::Quads;
  if (declared(spv::ExecutionModeIsolines)) mode.domain = Domain::Isolines;
  if (declared(spv::ExecutionModeSpacingFractionalEven)) mode.spacing = Spacing::FractionalEven;
  if (declared(spv::ExecutionModeSpacingFractionalOdd)) mode.spacing = Spacing::FractionalOdd;
  return mode;
}

void tessellate(TessellationMode mode, const TessellationLevels& levels, uint32_t patch,
                std::vector<DomainPoint>& points, std::vector<uint32_t>& corners) {
  const size_t edges = mode.domain == Domain::Quads ? 4 : mode.domain == Domain::Triangles ? 3 : 2;
  if (!std::all_of(levels.outer.begin(), levels.outer.begin() + edges, [](float level) { return level > 0; })) return;
  Tessellator tessellator(mode, levels, patch, points, corners);
  switch (mode.domain) {
    case Domain::Triangles: return tessellator.triangles();
    case Domain::Quads: return tessellator.quads();
    case Domain::Isolines: return tessellator.isolines();
  }
}

}  // namespace swivel::raster

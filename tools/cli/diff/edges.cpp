#include "tools/cli/diff/edges.hpp"

#include <algorithm>
#include <cmath>

#include "base/function_ref.hpp"

namespace swivel::diff {
namespace {

using dump::HostImage;

// The most likely it may be that as many pixels, picked at random, would all lie on edges.
constexpr double kMostChance = 0.001;
// Noise is all edges.
constexpr double kMostEdgeShare = 0.5;
// Of the range of a picture's values: the least step that makes an outline.
constexpr double kLeastStep = 1.0 / 16;

bool differOnlyWhere(const HostImage& a, const HostImage& b, const Rule& rule, FunctionRef<bool(NativePoint)> isEdge) {
  double wrong = 0;
  bool isElsewhere = false;
  dump::forEachPoint(a.extent, [&](NativePoint at) {
    if (isElsewhere || rule.accepts(a.levels(at), b.levels(at))) return;
    ++wrong;
    isElsewhere = !isEdge(at);
  });
  if (isElsewhere) return false;
  double edges = 0;
  dump::forEachPoint(a.extent, [&](NativePoint at) { edges += isEdge(at); });
  const double share = edges / a.extent.width / a.extent.height;
  return share <= kMostEdgeShare && std::pow(share, wrong) <= kMostChance;
}

double rangeOf(const HostImage& picture, const Rule& rule) {
  double range = 0;
  const dump::Levels corner = picture.levels({});
  dump::forEachPoint(picture.extent, [&](NativePoint at) {
    if (const double distance = rule.distance(corner, picture.levels(at)); std::isfinite(distance))
      range = std::max(range, distance);
  });
  return range;
}

// A pixel next to a step lies off the line between two opposite neighbours. One on a gradient does not.
bool isOnOutline(const HostImage& picture, NativePoint at, const Rule& step) {
  const auto neighbour = [&](int32_t dx, int32_t dy) {
    return picture.levels(
        {std::clamp(at.x + dx, 0, picture.extent.width - 1), std::clamp(at.y + dy, 0, picture.extent.height - 1)});
  };
  const dump::Levels own = picture.levels(at);
  return std::ranges::any_of(std::array<NativePoint, 4>{{{1, 0}, {0, 1}, {1, 1}, {1, -1}}}, [&](NativePoint way) {
    const dump::Levels before = neighbour(-way.x, -way.y);
    dump::Levels after = neighbour(way.x, way.y);
    for (size_t channel = 0; channel < after.size(); ++channel) after[channel] += before[channel] - own[channel];
    return !step.accepts(own, after);
  });
}

}  // namespace

bool differOnlyOnBorder(const HostImage& a, const HostImage& b, const Rule& rule) {
  return differOnlyWhere(a, b, rule, [&](NativePoint at) { return !isInside(at, a.extent, 1); });
}

// A stray pixel makes an outline of its own, so it has to be on one in both pictures.
bool differOnlyOnOutlines(const HostImage& a, const HostImage& b, const Rule& rule) {
  const Rule step{rule.channels, std::min(rangeOf(a, rule), rangeOf(b, rule)) * kLeastStep};
  return differOnlyWhere(a, b, rule,
                         [&](NativePoint at) { return isOnOutline(a, at, step) && isOnOutline(b, at, step); });
}

}  // namespace swivel::diff

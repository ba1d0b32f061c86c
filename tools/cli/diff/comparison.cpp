#include "tools/cli/diff/comparison.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>

#include "image/png.hpp"

namespace swivel::diff {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

uint8_t dimmed(const dump::Levels& levels) {
  const double brightest = std::max({levels[0], levels[1], levels[2]});
  return brightest > 0 ? uint8_t(std::min(brightest, dump::kFullLevel) / 3) : 0;
}

}  // namespace

double Rule::distance(const dump::Levels& a, const dump::Levels& b) const {
  double largest = 0;
  for (size_t channel = 0; channel < a.size(); ++channel) {
    if (!channels[channel] || a[channel] == b[channel]) continue;
    if (std::isnan(a[channel]) != std::isnan(b[channel])) return kInfinity;
    const double gap = std::abs(a[channel] - b[channel]);
    if (gap > relativeError * std::min(std::abs(a[channel]), std::abs(b[channel])) || std::isinf(gap))
      largest = std::max(largest, gap);
  }
  return largest;
}

double gapBetween(double a, double b) {
  if (a == b || (std::isnan(a) && std::isnan(b))) return 0;
  return std::isfinite(a - b) ? std::abs(a - b) : kInfinity;
}

double distanceAt(const dump::HostImage& a, const dump::HostImage& b, const Rule& rule, NativePoint at) {
  if (!isInside(at, a.extent)) return kInfinity;
  if (a.format == b.format && std::memcmp(a.texel(at), b.texel(at), a.format->blockBytes) == 0) return 0;
  return rule.distance(a.levels(at), b.levels(at));
}

void addForgiven(std::vector<reports::Forgiven>& forgiven, std::string_view cause, uint64_t count, double largest) {
  auto found = std::ranges::find(forgiven, cause, &reports::Forgiven::cause);
  if (found == forgiven.end()) found = forgiven.insert(found, {std::string(cause)});
  found->count += count;
  if (std::isfinite(largest)) found->largest = std::max(found->largest, largest);
}

Comparison compare(const dump::HostImage& a, const dump::HostImage& b, const Rule& rule, const Excuse& excuse) {
  using reports::Mark;
  Comparison result;
  result.marks.reserve(size_t(a.extent.width) * a.extent.height);
  dump::forEachPoint(a.extent, [&](NativePoint at) {
    const double distance = distanceAt(a, b, rule, at);
    if (distance == 0) return result.marks.push_back(Mark::Equal);
    const char* cause = distance <= rule.tolerance ? "within the tolerance" : excuse ? excuse(at) : nullptr;
    result.marks.push_back(cause ? Mark::Allowed : Mark::Wrong);
    if (cause ? result.wrong == 0 && distance > result.largest : result.wrong == 0 || distance > result.largest) {
      result.largest = distance;
      result.worst = at;
    }
    if (cause) return addForgiven(result.forgiven, cause, 1, distance);
    if (result.wrong++ == 0) {
      result.first = at;
      result.bounds = NativeRect::of(at, {1, 1});
    }
    NativeRect& bounds = result.bounds;
    bounds = {std::min(bounds.left, at.x), bounds.top, std::max(bounds.right, at.x + 1), at.y + 1};
  });
  return result;
}

std::vector<std::byte> heatMapOf(const dump::HostImage& a, const dump::HostImage& b, const Rule& rule,
                                 const std::vector<reports::Mark>& marks) {
  double largest = 0;
  dump::forEachPoint(b.extent, [&](NativePoint at) {
    if (const double distance = distanceAt(a, b, rule, at); distance < kInfinity) largest = std::max(largest, distance);
  });
  std::vector<uint8_t> rgb;
  rgb.reserve(size_t(b.extent.width) * b.extent.height * 3);
  dump::forEachPoint(b.extent, [&](NativePoint at) {
    const double distance = distanceAt(a, b, rule, at);
    if (marks.empty() ? distance > rule.tolerance : marks[rgb.size() / 3] == reports::Mark::Wrong) {
      rgb.insert(rgb.end(), {255, uint8_t(distance < largest ? 255 * distance / largest : 255), 0});
    } else if (distance > 0) {
      rgb.insert(rgb.end(), {0, 64, 255});
    } else {
      rgb.insert(rgb.end(), 3, dimmed(b.levels(at)));
    }
  });
  return image::encodePng(b.extent.width, b.extent.height, rgb);
}

}  // namespace swivel::diff

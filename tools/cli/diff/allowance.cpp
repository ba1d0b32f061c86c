#include "tools/cli/diff/allowance.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>

#include "image/precision.hpp"

namespace swivel::diff {
namespace {

using dump::HostImage;
using dump::kFullLevel;
using dump::Levels;

constexpr double kInfinity = std::numeric_limits<double>::infinity();
// Vulkan wants floating-point operations to be accurate to about one part in 10^5.
constexpr double kFloatAccuracy = 1e-5;
constexpr int32_t kCachedRows = 8;
// How many pixels may go beyond the variants: a few, and one for so many that differ by more than rounding, or for so
// many of the picture. That is over twice what correct drivers need: docs/diff.md has the measurements.
constexpr size_t kFewPixels = 4;
constexpr size_t kDifferingPerRare = 250;
constexpr size_t kPixelsPerRare = 10'000;
// How many of those may have any value: one for so many where variants stray, but only one for so many of the picture.
constexpr size_t kStrayingPerSparkle = 100;
constexpr size_t kPixelsPerSparkle = 100'000;
constexpr int32_t kFarRadius = 16;

template <typename Visit>
void forEachNear(NativePoint at, NativeExtent extent, int32_t radius, Visit visit) {
  for (int32_t y = std::max(at.y - radius, 0); y <= std::min(at.y + radius, extent.height - 1); ++y) {
    for (int32_t x = std::max(at.x - radius, 0); x <= std::min(at.x + radius, extent.width - 1); ++x)
      visit(NativePoint{x, y});
  }
}

// Between neighbouring values of a channel, near `level`.
double stepOf(const image::FormatInfo& format, size_t channel, double level) {
  const int bits = format.channels[channel].bits;
  if (bits == 0 || format.isInteger()) return 0;
  if (bits == 8 && format.numeric != image::Numeric::Snorm) return 1;
  if (!image::holdsFloats(format))
    return kFullLevel / double((uint64_t{1} << (bits - (format.numeric == image::Numeric::Snorm))) - 1);
  // Small floats may flush their denormals.
  const double least = bits < 32 ? 0x1p-14 * kFullLevel : 0;
  return std::max(level / double(1 << image::mantissaBitsOf(format, channel)), least);
}

bool isCovered(const Levels& excess) {
  return std::ranges::all_of(excess, [](double left) { return left <= 0; });
}

}  // namespace

const char* cause::of(Freedom freedom) {
  switch (freedom) {
    case Freedom::Rasterisation: return "coverage and interpolation";
    case Freedom::Arithmetic: return "shader and blending precision";
    case Freedom::Sampling: return "filter and LOD precision";
    default: return "undefined contents";
  }
}

void Carried::add(const std::string& name, const HostImage& a, const HostImage& b, const Rule& rule) {
  std::vector<float>& distances = distances_[{name, a.extent.width, a.extent.height}];
  distances.clear();
  dump::forEachPoint(a.extent, [&](NativePoint at) { distances.push_back(float(distanceAt(a, b, rule, at))); });
}

double Carried::near(NativePoint at, NativeExtent extent) const {
  float largest = 0;
  for (const auto& earlier : distances_) {
    const NativeExtent own{std::get<1>(earlier.first), std::get<2>(earlier.first)};
    const NativePoint centre{int32_t((at.x + 0.5) * own.width / extent.width),
                             int32_t((at.y + 0.5) * own.height / extent.height)};
    forEachNear(centre, own, 1, [&](NativePoint near) {
      largest = std::max(largest, earlier.second[size_t(near.y) * own.width + near.x]);
    });
  }
  return largest;
}

Allowance::Allowance(const HostImage& a, const HostImage& b, const Rule& rule, const Origin& origin)
    : a_(a), b_(b), rule_(rule), origin_(origin) {}

const char* Allowance::causeAt(NativePoint at) {
  const char* found = findCause(at);
  beyondRounding_ += found != cause::kRounding;
  if (!found) refused_.push_back(at);
  return found && origin_.isCopy ? cause::kCarried : found;
}

bool Allowance::refusedOnlyRarities() {
  const size_t pixels = size_t(a_.extent.width) * a_.extent.height;
  const size_t share = beyondRounding_ / kDifferingPerRare;
  if (spreads().empty() || refused_.size() > kFewPixels + std::max(share, pixels / kPixelsPerRare)) return false;
  // Chance scatters them, and a fault does not.
  const auto byRow = [](NativePoint at) { return std::pair(at.y, at.x); };
  const auto touches = [&](NativePoint at) {
    return std::ranges::binary_search(refused_, byRow({at.x + 1, at.y}), {}, byRow) ||
           std::ranges::binary_search(refused_, byRow({at.x, at.y + 1}), {}, byRow);
  };
  if (size_t(std::ranges::count_if(refused_, touches)) > kFewPixels + refused_.size() / 3) return false;
  // In a dense mesh, a sliver or a crack in a seam can take a sample anywhere, and give it any value.
  size_t sparkles = 0;
  for (const NativePoint at : refused_) {
    if (isNearMiss(at)) continue;
    if (++sparkles > pixels / kPixelsPerSparkle || strayNear(at, kFarRadius) == 0) return false;
  }
  return strayAtLeast(sparkles * kStrayingPerSparkle);
}

// It measures how many edges the picture has, whatever the driver under test does.
bool Allowance::strayAtLeast(size_t pixels) {
  for (int32_t y = 0; y < a_.extent.height && pixels > 0; ++y) {
    for (int32_t x = 0; x < a_.extent.width && pixels > 0; ++x) {
      const Levels own = a_.levels({x, y});
      Levels strayed = own;
      strayed[0] += strayNear({x, y}, 0);
      pixels -= !isCovered(excessOverRounding(own, strayed));
    }
  }
  return pixels == 0;
}

double Allowance::strayNear(NativePoint at, int32_t radius) {
  double stray = 0;
  for (Spread& spread : spreads()) {
    if (spread.freedom == Freedom::UndefinedContents) continue;
    forEachNear(at, a_.extent, radius,
                [&](NativePoint near) { stray = std::max(stray, std::ranges::max(distanceAt(spread, near))); });
  }
  return stray;
}

bool Allowance::isNearMiss(NativePoint at) {
  const Levels b = b_.levels(at);
  const double excess = std::ranges::max(excessOverRounding(a_.levels(at), b));
  const double close = strayNear(at, 2);
  // A sliver that no variant shows has the colour of something beside it.
  if (excess <= 4 * close || (close > 0 && estimatedCause(at, b))) return true;
  // Where a shadow test or a sample flips, it does so at scattered pixels, and faintly.
  const double far = strayNear(at, kFarRadius);
  return excess <= far / 2 || (far > 0 && isColor() && excess <= kCoarsestStep * kFullLevel);
}

const char* Allowance::findCause(NativePoint at) {
  const Levels b = b_.levels(at);
  const Levels excess = excessOverRounding(a_.levels(at), b);
  if (isCovered(excess)) return cause::kRounding;
  // The variants are only a few of the results that Vulkan allows, so those of its neighbours count for a pixel too.
  for (const int32_t radius : {0, 1}) {
    if (const char* found = variantCause(at, excess, radius)) return found;
  }
  if (origin_.isEstimated) return estimatedCause(at, b);
  // No variant shows how a blit may differ.
  return origin_.isCopy ? carriedCause(at, excess) : nullptr;
}

Levels Allowance::excessOverRounding(const Levels& a, const Levels& b) const {
  // A colour is often what is left of larger terms. Depth may be all fraction.
  double magnitude = a_.format->hasDepth() ? 0 : kFullLevel;
  for (size_t channel = 0; channel < a.size(); ++channel) {
    if (rule_.channels[channel] && std::isfinite(a[channel])) magnitude = std::max(magnitude, std::abs(a[channel]));
  }
  Levels excess{};
  for (size_t channel = 0; channel < a.size(); ++channel) {
    if (!rule_.channels[channel]) continue;
    const double level = a_.format->sharedExponent || !std::isfinite(a[channel]) ? magnitude : std::abs(a[channel]);
    const double step = std::max(stepOf(*a_.format, channel, level), stepOf(*b_.format, channel, level));
    const double rounding = a_.format->isInteger() ? 0 : origin_.roundingSteps * step + kFloatAccuracy * magnitude;
    excess[channel] = gapBetween(a[channel], b[channel]) - rounding - rule_.tolerance;
  }
  return excess;
}

// The freedoms add up. The one that tips the balance is named.
const char* Allowance::variantCause(NativePoint at, Levels excess, int32_t radius) {
  for (Spread& spread : spreads()) {
    const bool isUndefined = spread.freedom == Freedom::UndefinedContents;
    Levels largest{};
    forEachNear(at, a_.extent, isUndefined ? 0 : radius, [&](NativePoint near) {
      const Levels& distance = distanceAt(spread, near);
      for (size_t channel = 0; channel < largest.size(); ++channel)
        largest[channel] = std::max(largest[channel], distance[channel]);
    });
    // A variant that covers a pixel with the same primitive does so with another point of it.
    const double gain = spread.freedom == Freedom::Rasterisation ? 1.5 : 1;
    // Of two IDs or masks, near is no better than far.
    if ((isUndefined || a_.format->isInteger()) && !isCovered(largest)) return cause::of(spread.freedom);
    for (size_t channel = 0; channel < largest.size(); ++channel)
      excess[channel] = largest[channel] == kInfinity ? 0 : excess[channel] - gain * largest[channel];
    if (isCovered(excess)) return cause::of(spread.freedom);
  }
  return nullptr;
}

// An edge that moves a little, or a filter that weighs differently, gives a mixture of what lies nearby.
const char* Allowance::estimatedCause(NativePoint at, const Levels& b) const {
  Levels least = a_.levels(at);
  Levels most = least;
  forEachNear(at, a_.extent, 1, [&](NativePoint near) {
    const Levels levels = a_.levels(near);
    for (size_t channel = 0; channel < levels.size(); ++channel) {
      least[channel] = std::min(least[channel], levels[channel]);
      most[channel] = std::max(most[channel], levels[channel]);
    }
  });
  Levels nearest;
  for (size_t channel = 0; channel < b.size(); ++channel)
    nearest[channel] = std::min(most[channel], std::max(least[channel], b[channel]));
  const Levels excess = excessOverRounding(nearest, b);
  return isCovered(excess) ? cause::kEstimated : carriedCause(at, excess);
}

const char* Allowance::carriedCause(NativePoint at, const Levels& excess) const {
  if (!isColor() || !origin_.carried) return nullptr;
  return std::ranges::max(excess) <= origin_.carried->near(at, a_.extent) ? cause::kCarried : nullptr;
}

std::vector<Allowance::Spread>& Allowance::spreads() {
  if (spreads_) return *spreads_;
  std::vector<Spread>& spreads = spreads_.emplace();
  if (!origin_.loadVariants) return spreads;
  for (VariantPicture& variant : origin_.loadVariants()) {
    if (spreads.empty() || spreads.back().freedom != variant.freedom)
      spreads.push_back({variant.freedom, {}, std::vector<Spread::Cached>(size_t(kCachedRows) * a_.extent.width)});
    spreads.back().pictures.push_back(std::move(variant.picture));
  }
  return spreads;
}

const Levels& Allowance::distanceAt(Spread& spread, NativePoint at) const {
  Spread::Cached& cached = spread.cache[size_t(at.y % kCachedRows) * a_.extent.width + at.x];
  if (cached.row == at.y) return cached.distance;
  cached = {at.y};
  std::optional<Levels> own;
  for (const HostImage& picture : spread.pictures) {
    if (std::memcmp(picture.texel(at), a_.texel(at), a_.format->blockBytes) == 0) continue;
    if (!own) own = a_.levels(at);
    const Levels other = picture.levels(at);
    for (size_t channel = 0; channel < other.size(); ++channel)
      cached.distance[channel] = std::max(cached.distance[channel], gapBetween((*own)[channel], other[channel]));
  }
  return cached.distance;
}

}  // namespace swivel::diff

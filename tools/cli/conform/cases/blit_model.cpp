#include "tools/cli/conform/cases/blit_model.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "tools/lib/scenes/transfers/cubic_kernel.hpp"

namespace swivel::conform {

using client::Picture;

namespace {

// In texels. A device may have as few as 4 bits of sub-texel precision.
constexpr double kPositionError = 1.0 / 16;

float* valueAt(Picture& picture, uint32_t x, uint32_t y) { return reinterpret_cast<float*>(picture.texel(x, y)); }
const float* valueAt(const Picture& picture, uint32_t x, uint32_t y) {
  return reinterpret_cast<const float*>(picture.texel(x, y));
}

struct Position {
  double u, v;
};

Position sourcePosition(const VkImageBlit2& region, int degrees, int x, int y) {
  const auto& [from, to] = region.dstOffsets;
  const double u = (x + 0.5 - from.x) / (to.x - from.x);
  const double v = (y + 0.5 - from.y) / (to.y - from.y);
  const Position source = degrees == 90    ? Position{v, 1 - u}
                          : degrees == 180 ? Position{1 - u, 1 - v}
                          : degrees == 270 ? Position{1 - v, u}
                                           : Position{u, v};
  const auto& [first, last] = region.srcOffsets;
  return {first.x + source.u * (last.x - first.x), first.y + source.v * (last.y - first.y)};
}

// The first and last texels that sampling can reach along one axis.
struct Span {
  int first, last;

  static Span between(int edge, int otherEdge) { return {std::min(edge, otherEdge), std::max(edge, otherEdge) - 1}; }
  int clamp(double texel) const { return std::clamp(int(texel), first, last); }
};

// One layer of the source.
struct Sampler {
  const Picture& source;
  int top;
  Span columns, rows;
  VkFilter filter;
  VkCubicFilterWeightsQCOM cubicWeights;

  double texel(double x, double y, int channel) const {
    return valueAt(source, columns.clamp(x), top + rows.clamp(y))[channel];
  }

  // The cases' destinations are normalised.
  float cubic(Position at, double left, double first, int channel) const {
    double sum = 0;
    for (const double y : {first, first + 1, first + 2, first + 3}) {
      for (const double x : {left, left + 1, left + 2, left + 3}) {
        sum += texel(x, y, channel) * transfers::cubicKernel(cubicWeights, at.u - 0.5 - x) *
               transfers::cubicKernel(cubicWeights, at.v - 0.5 - y);
      }
    }
    return float(std::clamp(sum, 0.0, 1.0));
  }

  float sample(Position at, int channel) const {
    if (filter == VK_FILTER_NEAREST) return float(texel(std::floor(at.u), std::floor(at.v), channel));
    const double x = std::floor(at.u - 0.5);
    const double y = std::floor(at.v - 0.5);
    if (filter == VK_FILTER_CUBIC_EXT) return cubic(at, x - 1, y - 1, channel);
    const auto row = [&](double index) {
      return std::lerp(texel(x, index, channel), texel(x + 1, index, channel), at.u - 0.5 - x);
    };
    return float(std::lerp(row(y), row(y + 1), at.v - 0.5 - y));
  }

  // Within the error, extremes lie at its ends or at a texel's centre between them. A cubic's may also lie
  // elsewhere, but it is flat there.
  std::pair<float, float> range(Position at, int channel) const {
    const auto candidates = [](double middle) {
      const double low = middle - kPositionError;
      const double high = middle + kPositionError;
      return std::array{low, high, std::clamp(std::floor(middle) + 0.5, low, high)};
    };
    std::pair<float, float> range = {INFINITY, -INFINITY};
    for (const double u : candidates(at.u)) {
      for (const double v : candidates(at.v)) {
        const float value = sample({u, v}, channel);
        range = {std::min(range.first, value), std::max(range.second, value)};
      }
    }
    return range;
  }
};

}  // namespace

BlitModel::BlitModel(const Picture& source, const Picture& before, uint32_t layers)
    : source_(source), layers_(layers), exact_(before), least_(before), greatest_(before) {}

void BlitModel::apply(const VkImageBlit2& region, int degrees, VkFilter filter, VkCubicFilterWeightsQCOM cubicWeights) {
  const auto [left, right] = std::minmax(region.dstOffsets[0].x, region.dstOffsets[1].x);
  const auto [top, bottom] = std::minmax(region.dstOffsets[0].y, region.dstOffsets[1].y);
  const uint32_t height = source_.height / layers_;
  for (uint32_t layer = 0; layer < region.srcSubresource.layerCount; ++layer) {
    // A driver must clamp at the edge of the image, and may also clamp at the edge of the region.
    const Sampler inImage{source_,
                          int((region.srcSubresource.baseArrayLayer + layer) * height),
                          Span::between(0, int(source_.width)),
                          Span::between(0, int(height)),
                          filter,
                          cubicWeights};
    const auto& [first, last] = region.srcOffsets;
    const Sampler inRegion{source_, inImage.top, Span::between(first.x, last.x), Span::between(first.y, last.y),
                           filter,  cubicWeights};
    for (int y = top; y < bottom; ++y) {
      const uint32_t row = (region.dstSubresource.baseArrayLayer + layer) * (exact_.height / layers_) + y;
      for (int x = left; x < right; ++x) {
        const Position at = sourcePosition(region, degrees, x, y);
        for (int channel = 0; channel < 4; ++channel) {
          const auto [least, greatest] = inImage.range(at, channel);
          const auto [leastInRegion, greatestInRegion] = inRegion.range(at, channel);
          valueAt(exact_, x, row)[channel] = inImage.sample(at, channel);
          valueAt(least_, x, row)[channel] = std::min(least, leastInRegion);
          valueAt(greatest_, x, row)[channel] = std::max(greatest, greatestInRegion);
        }
      }
    }
  }
}

bool BlitModel::allows(const Picture& actual, uint32_t x, uint32_t y, float tolerance) const {
  return std::ranges::all_of(std::array{0, 1, 2, 3}, [&](int channel) {
    const float value = valueAt(actual, x, y)[channel];
    return value >= valueAt(least_, x, y)[channel] - tolerance &&
           value <= valueAt(greatest_, x, y)[channel] + tolerance;
  });
}

}  // namespace swivel::conform

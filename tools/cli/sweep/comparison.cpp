#include "tools/cli/sweep/comparison.hpp"

#include <algorithm>
#include <cstring>

namespace swivel::sweep {
namespace {

using client::Picture;

constexpr int kColorChannels = 3;
// A moved edge is a thin line of changed pixels. A dither or a scan-line pattern that has rotated fills its area.
constexpr uint32_t kCrowdRadius = 4;
constexpr double kCrowdedShare = 1.0 / 3;

void forNeighbours(const Picture& picture, uint32_t x, uint32_t y, uint32_t radius, const auto& visit) {
  for (uint32_t row = y - std::min(y, radius); row <= std::min(y + radius, picture.height - 1); ++row) {
    for (uint32_t column = x - std::min(x, radius); column <= std::min(x + radius, picture.width - 1); ++column) {
      visit(column, row);
    }
  }
}

bool differs(const uint8_t* first, const uint8_t* second, int tolerance) {
  return !std::equal(first, first + kColorChannels, second, [=](int a, int b) { return std::abs(a - b) <= tolerance; });
}

struct Range {
  int least = 255;
  int most = 0;

  bool holds(int value, int tolerance) const { return value >= least - tolerance && value <= most + tolerance; }
};

Range rangeAround(const Picture& picture, uint32_t x, uint32_t y, int channel) {
  Range range;
  forNeighbours(picture, x, y, 1, [&](uint32_t column, uint32_t row) {
    const int value = picture.texel(column, row)[channel];
    range = {std::min(range.least, value), std::max(range.most, value)};
  });
  return range;
}

bool isAmongManyChanges(const Picture& expected, const Picture& actual, uint32_t x, uint32_t y, int tolerance) {
  int all = 0;
  int changed = 0;
  forNeighbours(actual, x, y, kCrowdRadius, [&](uint32_t column, uint32_t row) {
    ++all;
    changed += differs(expected.texel(column, row), actual.texel(column, row), tolerance);
  });
  return changed > all * kCrowdedShare;
}

// Whether moving the picture by up to a pixel explains the difference.
PixelMatch explainDifference(const Picture& expected, const Picture& actual, uint32_t x, uint32_t y, int tolerance) {
  bool isSlope = true;
  for (int channel = 0; channel < kColorChannels; ++channel) {
    const int was = expected.texel(x, y)[channel];
    const int is = actual.texel(x, y)[channel];
    const Range before = rangeAround(expected, x, y, channel);
    if (!before.holds(is, tolerance) || !rangeAround(actual, x, y, channel).holds(was, tolerance)) {
      return PixelMatch::Wrong;
    }
    // On a slope, one pixel's step covers half of the range of three.
    isSlope = isSlope && std::abs(is - was) <= (before.most - before.least) / 2 + tolerance;
  }
  return isSlope || !isAmongManyChanges(expected, actual, x, y, tolerance) ? PixelMatch::MovedEdge
                                                                           : PixelMatch::Crowded;
}

// The pixels that lie in a wholly wrong 2x2 square. A thin line is left out: an edge that has a colour of its own, or a
// sliver, comes and goes with the fill rule.
std::vector<bool> solidPixels(const std::vector<PixelMatch>& pixels, size_t width) {
  std::vector<bool> solid(pixels.size());
  for (size_t corner = 0; corner + width + 1 < pixels.size(); ++corner) {
    if (pixels[corner] != PixelMatch::Wrong || corner % width == width - 1) continue;
    const size_t square[] = {corner, corner + 1, corner + width, corner + width + 1};
    if (std::ranges::any_of(square, [&](size_t pixel) { return pixels[pixel] != PixelMatch::Wrong; })) continue;
    for (const size_t pixel : square) solid[pixel] = true;
  }
  return solid;
}

// By flood fill.
Patch largestPatch(const Picture& picture, const std::vector<PixelMatch>& pixels) {
  std::vector<bool> unvisited = solidPixels(pixels, picture.width);
  Patch largest;
  std::vector<size_t> members;
  const auto take = [&](size_t pixel) {
    if (unvisited[pixel]) members.push_back(pixel);
    unvisited[pixel] = false;
  };
  for (size_t first = 0; first < pixels.size(); ++first) {
    members.clear();
    take(first);
    for (size_t visited = 0; visited < members.size();) {
      const size_t pixel = members[visited++];
      forNeighbours(picture, pixel % picture.width, pixel / picture.width, 1,
                    [&](uint32_t x, uint32_t y) { take(size_t{y} * picture.width + x); });
    }
    if (members.size() > largest.pixels) {
      largest = {members.size(), uint32_t(first % picture.width), uint32_t(first / picture.width)};
    }
  }
  return largest;
}

Picture mirrored(const Picture& picture) {
  Picture result = picture;
  for (uint32_t y = 0; y < picture.height; ++y) {
    for (uint32_t x = 0; x < picture.width; ++x) {
      std::memcpy(result.texel(x, y), picture.texel(picture.width - 1 - x, y), picture.texelSize);
    }
  }
  return result;
}

}  // namespace

Comparison compareFrames(const Picture& expected, const Picture& actual, const Strictness& strictness) {
  Comparison result{.pixels = std::vector(size_t{actual.width} * actual.height, PixelMatch::Same),
                    .identical = expected == actual};
  const int tolerance = strictness.exact ? 0 : strictness.tolerance;
  for (uint32_t y = 0; y < actual.height && !result.identical; ++y) {
    for (uint32_t x = 0; x < actual.width; ++x) {
      if (!differs(expected.texel(x, y), actual.texel(x, y), tolerance)) continue;
      const PixelMatch match =
          strictness.exact ? PixelMatch::Wrong : explainDifference(expected, actual, x, y, tolerance);
      result.pixels[size_t{y} * actual.width + x] = match;
      result.wrong += match != PixelMatch::MovedEdge;
    }
  }
  const double allowed = strictness.exact ? 0 : double(result.pixels.size()) * strictness.allowedPercent / 100;
  if (double(result.wrong) > allowed) return result;
  if (result.wrong > strictness.allowedPatch) {
    if (const Patch patch = largestPatch(actual, result.pixels); patch.pixels > strictness.allowedPatch)
      result.patch = patch;
  }
  result.passes = !result.patch;
  return result;
}

std::string nameMisplacement(const Picture& expected, const Picture& actual, const Strictness& strictness) {
  const auto looksLike = [&](const Picture& guess) {
    return guess.width == actual.width && compareFrames(guess, actual, strictness).passes;
  };
  if (looksLike(client::rotated(expected, 180))) return "upside down";
  if (looksLike(client::rotated(expected, 90)) || looksLike(client::rotated(expected, 270))) return "on its side";
  if (looksLike(mirrored(expected))) return "mirrored left to right";
  if (looksLike(mirrored(client::rotated(expected, 180)))) return "mirrored top to bottom";
  return {};
}

}  // namespace swivel::sweep

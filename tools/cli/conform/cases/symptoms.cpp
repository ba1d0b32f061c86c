// What the wrong texels of a Comparison look like.
#include "tools/cli/conform/cases/symptoms.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "tools/cli/conform/cases/comparison.hpp"

namespace swivel::conform {
namespace {

using client::Picture;

// A guess must fit this share of the texels that it is about, each float to within the tolerance.
constexpr double kFittingShare = 0.8;
constexpr float kTolerance = 0.02F;

const float* floatsAt(const Picture& picture, uint32_t x, uint32_t y) {
  return reinterpret_cast<const float*>(picture.texel(x, y));
}

struct Vote {
  size_t all = 0, ayes = 0;

  void add(bool fits) {
    ++all;
    ayes += fits;
  }
  bool isCarried() const { return all != 0 && double(ayes) >= kFittingShare * double(all); }
};

}  // namespace

bool Comparison::areAlike(const uint8_t* first, const uint8_t* second) const {
  if (texels_ == Texels::Bytes) return std::memcmp(first, second, actual_.texelSize) == 0;
  const auto *a = reinterpret_cast<const float*>(first), *b = reinterpret_cast<const float*>(second);
  return std::equal(a, a + 4, b, [](float one, float other) { return std::fabs(one - other) <= kTolerance; });
}

bool Comparison::resembles(const Picture& guess) const {
  Vote vote;
  for (uint32_t y = 0; y < std::min(guess.height, actual_.height); ++y) {
    for (uint32_t x = 0; x < std::min(guess.width, actual_.width); ++x) {
      if (!areAlike(guess.texel(x, y), expected_.texel(x, y)))
        vote.add(areAlike(guess.texel(x, y), actual_.texel(x, y)));
    }
  }
  return vote.isCarried();
}

// Within the box around the texels that differ, which is a transfer's region.
Picture Comparison::expectedBackwards() const {
  uint32_t left = actual_.width, top = actual_.height, right = 0, bottom = 0;
  for (size_t texel = 0; texel < marks_.size(); ++texel) {
    if (marks_[texel] == Mark::Equal) continue;
    const auto x = uint32_t(texel % actual_.width), y = uint32_t(texel / actual_.width);
    left = std::min(left, x);
    right = std::max(right, x);
    top = std::min(top, y);
    bottom = y;
  }
  Picture guess = expected_;
  for (uint32_t y = top; y <= bottom; ++y) {
    for (uint32_t x = left; x <= right; ++x)
      std::memcpy(guess.texel(x, y), expected_.texel(left + right - x, top + bottom - y), guess.texelSize);
  }
  return guess;
}

// Floats may have been filtered, so they need only lie between the neighbours.
bool Comparison::hasNeighboursValue(uint32_t x, uint32_t y) const {
  if (areAlike(expected_.texel(x, y), actual_.texel(x, y))) return false;
  unsigned reachedFromBelow = 0, reachedFromAbove = 0;
  for (uint32_t row = y - std::min(y, 1U); row <= std::min(y + 1, actual_.height - 1); ++row) {
    for (uint32_t column = x - std::min(x, 1U); column <= std::min(x + 1, actual_.width - 1); ++column) {
      if (areAlike(expected_.texel(column, row), actual_.texel(x, y))) return true;
      for (int channel = 0; channel < 4 && texels_ == Texels::Floats; ++channel) {
        const float gap = floatsAt(actual_, x, y)[channel] - floatsAt(expected_, column, row)[channel];
        reachedFromBelow |= unsigned(gap >= -kTolerance) << channel;
        reachedFromAbove |= unsigned(gap <= kTolerance) << channel;
      }
    }
  }
  return (reachedFromBelow & reachedFromAbove) == 0xF;
}

std::string Comparison::symptomOf(const Picture* unrotated) const {
  if (unrotated && resembles(*unrotated)) return symptom::kIgnored;
  if (resembles(expectedBackwards())) return symptom::kBackwards;
  Vote vote;
  for (size_t texel = 0; texel < marks_.size(); ++texel) {
    if (marks_[texel] == Mark::Wrong) vote.add(hasNeighboursValue(texel % actual_.width, texel / actual_.width));
  }
  return vote.isCarried() ? symptom::kDisplaced : "";
}

}  // namespace swivel::conform

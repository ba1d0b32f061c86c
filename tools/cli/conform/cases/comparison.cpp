#include "tools/cli/conform/cases/comparison.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>
#include <span>
#include <tuple>

namespace swivel::conform {

using assets::Vec4;
using client::Picture;

Comparison::Comparison(const Picture& expected, const Picture& actual, Texels texels, TexelPredicate isAllowed)
    : expected_(expected), actual_(actual), texels_(texels), marks_(size_t{actual.width} * actual.height, Mark::Equal) {
  for (uint32_t y = 0; y < actual.height; ++y) {
    for (uint32_t x = 0; x < actual.width; ++x) {
      if (std::memcmp(expected.texel(x, y), actual.texel(x, y), actual.texelSize) == 0) continue;
      const Mark mark = marks_[size_t{y} * actual.width + x] = isAllowed(x, y) ? Mark::Allowed : Mark::Wrong;
      if (mark == Mark::Wrong && wrong_++ == 0) std::tie(firstX_, firstY_) = std::pair(x, y);
    }
  }
}

size_t Comparison::longestRun() const {
  size_t longest = 0;
  std::vector<size_t> down(actual_.width);
  for (uint32_t y = 0; y < actual_.height; ++y) {
    size_t across = 0;
    for (uint32_t x = 0; x < actual_.width; ++x) {
      const bool wrong = marks_[size_t{y} * actual_.width + x] == Mark::Wrong;
      across = wrong ? across + 1 : 0;
      down[x] = wrong ? down[x] + 1 : 0;
      longest = std::max({longest, across, down[x]});
    }
  }
  return longest;
}

std::string Comparison::describeTexel(const Picture& picture) const {
  std::string text;
  if (texels_ == Texels::Bytes) {
    for (const uint8_t byte : std::span(picture.texel(firstX_, firstY_), picture.texelSize)) {
      text += fmt::format("{}{:02x}", text.empty() ? "" : " ", byte);
    }
    return text;
  }
  size_t sample = 0;
  const auto valueIn = [&](const Picture& values) { return samplesAt(values, firstX_, firstY_) + sample; };
  while (std::memcmp(valueIn(expected_), valueIn(actual_), sizeof(Vec4)) == 0) ++sample;
  const Vec4 value = *valueIn(picture);
  text = fmt::format("({:.4g}, {:.4g}, {:.4g}, {:.4g})", value.x, value.y, value.z, value.w);
  return picture.texelSize > sizeof(Vec4) && &picture == &actual_ ? fmt::format("{} in sample {}", text, sample) : text;
}

std::string Comparison::describe() const {
  if (wrong_ == 0) return "no texel is beyond the tolerance";
  return fmt::format("{} of {} texels {} wrong; ({}, {}) is {} and should be {}", wrong_, marks_.size(),
                     wrong_ == 1 ? "is" : "are", firstX_, firstY_, describeTexel(actual_), describeTexel(expected_));
}

Result resultOf(const Comparison& comparison, const std::string& label) {
  if (comparison.wrong() == 0) return {Status::Passed, "", comparison.figures(label)};
  return {.status = Status::Failed,
          .message = fmt::format("{}: {}", label, comparison.describe()),
          .figures = comparison.figures(label),
          .symptom = comparison.symptomOf()};
}

Result expectSameBytes(const Picture& expected, const Picture& actual, const std::string& label, Texels texels) {
  return resultOf({expected, actual, texels, [](uint32_t, uint32_t) { return false; }}, label);
}

}  // namespace swivel::conform

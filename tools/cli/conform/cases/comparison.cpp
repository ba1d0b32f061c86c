#include "tools/cli/conform/cases/comparison.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <span>
#include <tuple>

namespace swivel::conform {

using assets::Vec4;
using client::Picture;

namespace {

using Rgba = std::array<uint8_t, 4>;

// The report's legend has the same two.
constexpr Rgba kWrongColor = {255, 48, 64, 255};
constexpr Rgba kAllowedColor = {40, 82, 122, 255};

// How to show a picture of values: depth, stencil and counts have one channel, and the last two are not within 0 to 1.
struct Exposure {
  float white = 1;
  bool grey = true;

  explicit Exposure(const Picture& values) {
    for (const Vec4& value : std::span(samplesAt(values, 0, 0), values.bytes.size() / sizeof(Vec4))) {
      white = std::max(white, value.x);
      grey &= value.y == 0 && value.z == 0;
    }
  }

  Rgba colorOf(std::span<const Vec4> samples) const {
    const auto channel = [&](float Vec4::* field) {
      float sum = 0;
      for (const Vec4& sample : samples) sum += sample.*(grey ? &Vec4::x : field);
      return uint8_t(sum > 0 ? std::min(sum / float(samples.size()) / white, 1.0F) * 255 : 0);
    };
    return {channel(&Vec4::x), channel(&Vec4::y), channel(&Vec4::z), 255};
  }
};

Picture painted(const Picture& shape, FunctionRef<Rgba(uint32_t x, uint32_t y)> colorAt) {
  Picture picture{shape.width, shape.height};
  for (uint32_t y = 0; y < shape.height; ++y) {
    for (uint32_t x = 0; x < shape.width; ++x) std::ranges::copy(colorAt(x, y), picture.texel(x, y));
  }
  return picture;
}

}  // namespace

Comparison::Comparison(const Picture& expected, const Picture& actual, Texels texels, TexelPredicate isAllowed)
    : expected_(expected), actual_(actual), texels_(texels), marks_(size_t{actual.width} * actual.height, Same) {
  for (uint32_t y = 0; y < actual.height; ++y) {
    for (uint32_t x = 0; x < actual.width; ++x) {
      if (std::memcmp(expected.texel(x, y), actual.texel(x, y), actual.texelSize) == 0) continue;
      const Mark mark = marks_[size_t{y} * actual.width + x] = isAllowed(x, y) ? Allowed : Wrong;
      if (mark == Wrong && wrong_++ == 0) std::tie(firstX_, firstY_) = std::pair(x, y);
    }
  }
}

size_t Comparison::longestRun() const {
  size_t longest = 0;
  std::vector<size_t> down(actual_.width);
  for (uint32_t y = 0; y < actual_.height; ++y) {
    size_t across = 0;
    for (uint32_t x = 0; x < actual_.width; ++x) {
      const bool wrong = marks_[size_t{y} * actual_.width + x] == Wrong;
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

Picture Comparison::preview(const Picture& picture) const {
  if (texels_ == Texels::Bytes) {
    const size_t step = picture.texelSize >= 3 ? 1 : 0;
    return painted(picture, [&](uint32_t x, uint32_t y) {
      const uint8_t* texel = picture.texel(x, y);
      return Rgba{texel[0], texel[step], texel[2 * step], 255};
    });
  }
  const Exposure exposure(expected_);
  return painted(picture, [&](uint32_t x, uint32_t y) {
    return exposure.colorOf({samplesAt(picture, x, y), picture.texelSize / sizeof(Vec4)});
  });
}

Figure Comparison::figure(std::string label) const {
  const Picture expected = preview(expected_);
  const Picture difference = painted(expected, [&](uint32_t x, uint32_t y) {
    const Mark mark = marks_[size_t{y} * expected.width + x];
    return mark == Wrong ? kWrongColor : mark == Allowed ? kAllowedColor : Rgba{24, 24, 24, 255};
  });
  const std::string png = client::encodePng(expected);
  return {fmt::format("{}, {}x{}", std::move(label), expected.width, expected.height), png,
          actual_ == expected_ ? png : client::encodePng(preview(actual_)), client::encodePng(difference)};
}

Result resultOf(const Comparison& comparison, const std::string& label) {
  if (comparison.wrong() == 0) return {Status::Passed, "", {comparison.figure(label)}};
  return {Status::Failed, fmt::format("{}: {}", label, comparison.describe()), {comparison.figure(label)}};
}

Result expectSameBytes(const Picture& expected, const Picture& actual, const std::string& label, Texels texels) {
  return resultOf({expected, actual, texels, [](uint32_t, uint32_t) { return false; }}, label);
}

}  // namespace swivel::conform

#include "tools/cli/diff/faults.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <tuple>

namespace swivel::diff {
namespace {

// A picture that is rotated or mirrored as well is looked for only one texel away.
constexpr int32_t kLongestShift = 4;
constexpr std::array<uint8_t, 4> kRedBlueSwapped{2, 1, 0, 3};

double decodedSrgb(double level) {
  const double value = level / dump::kFullLevel;
  return dump::kFullLevel * (value <= 0.04045 ? value / 12.92 : std::pow((value + 0.055) / 1.055, 2.4));
}

double encodedSrgb(double level) {
  const double value = level / dump::kFullLevel;
  return dump::kFullLevel * (value <= 0.0031308 ? value * 12.92 : 1.055 * std::pow(value, 1 / 2.4) - 0.055);
}

// Encoding magnifies the rounding of dark values, so a level stands for a range. This gives its nearest to `found`.
// Black stands only for itself, or faint noise on it would pass for an encoding.
double nearestEncoded(double level, double found) {
  return level > 0 ? std::clamp(found, encodedSrgb(level - 0.5), encodedSrgb(level + 0.5)) : level;
}

std::string describeLayout(const Fault& fault) {
  if (fault.mirrored) {
    return std::array{"mirrored: B is A flipped left to right", "mirrored: B is A flipped about its rising diagonal",
                      "mirrored: B is A flipped top to bottom",
                      "mirrored: B is A transposed, with x and y exchanged"}[fault.rotation.turns()];
  }
  return fmt::format("rotated the wrong way: B is A rotated {} degrees{}", fault.rotation.degrees(),
                     fault.rotation.swapsAxes() ? " clockwise" : ", as when 90 and 270 are confused");
}

std::string describeShift(NativePoint shift) {
  const auto along = [](int32_t texels, const char* back, const char* forth) {
    return texels == 0 ? "" : fmt::format("{} {}", std::abs(texels), texels < 0 ? back : forth);
  };
  const int32_t reach = std::max(std::abs(shift.x), std::abs(shift.y));
  return fmt::format("shifted by {}: B is A moved {}{}{}", reach == 1 ? "a texel" : fmt::format("{} texels", reach),
                     along(shift.x, "left", "right"), shift.x != 0 && shift.y != 0 ? " and " : "",
                     along(shift.y, "up", "down"));
}

std::string describeChannels(const std::array<uint8_t, 4>& sources) {
  if (sources == kRedBlueSwapped) return "channels swapped: red and blue are exchanged, as between RGBA and BGRA";
  std::string order;
  for (const uint8_t source : sources) order += "RGBA"[source];
  return fmt::format("channels swapped: B's RGBA holds A's {}", order);
}

std::vector<Fault> placements(NativeExtent a, NativeExtent b) {
  std::vector<Fault> faults;
  for (const bool mirrored : {false, true}) {
    for (int turns = 0; turns < 4; ++turns) {
      const Rotation rotation = Rotation::quarterTurns(turns);
      if (rotation.toNative({a.width, a.height}) != b) continue;
      const int32_t reach = mirrored || turns != 0 ? 1 : kLongestShift;
      dump::forEachPoint({2 * reach + 1, 2 * reach + 1},
                         [&](NativePoint at) { faults.push_back({mirrored, rotation, {at.x - reach, at.y - reach}}); });
    }
  }
  return faults;
}

std::vector<Fault> recolourings(const Rule& rule, bool hasColor) {
  std::vector<Fault> faults;
  std::array<uint8_t, 4> sources = Fault::kInOrder;
  do {
    const auto isAllowed = [&](uint8_t channel) { return rule.channels[channel] || sources[channel] == channel; };
    if (!std::ranges::all_of(Fault::kInOrder, isAllowed)) continue;
    faults.push_back({.sources = sources});
    if (!hasColor || (sources != Fault::kInOrder && sources != kRedBlueSwapped)) continue;
    for (const Fault::Srgb srgb : {Fault::Srgb::Encoded, Fault::Srgb::Decoded})
      faults.push_back({.sources = sources, .srgb = srgb});
  } while (std::ranges::next_permutation(sources).found);
  return faults;
}

// Where several faults explain a picture equally well, the first in this order is named.
auto rankOf(const Fault& fault) {
  const bool isMoved = fault.mirrored || !fault.rotation.isIdentity();
  const int distance = std::abs(fault.shift.x) + std::abs(fault.shift.y);
  const int parts = isMoved + (distance != 0) + (fault.sources != Fault::kInOrder) + (fault.srgb != Fault::Srgb::Same);
  const bool isOddOrder = fault.sources != Fault::kInOrder && fault.sources != kRedBlueSwapped;
  const bool flipsBothAxes = !fault.mirrored && fault.rotation.degrees() == 180;
  return std::tuple(parts, isOddOrder, distance, flipsBothAxes, fault.mirrored, fault.rotation.turns(), fault.shift.x,
                    fault.shift.y, fault.sources, fault.srgb);
}

}  // namespace

NativePoint Fault::targetOf(NativePoint inA, NativeExtent a) const {
  const NativePoint rotated =
      rotation.texelToNative({mirrored ? a.width - 1 - inA.x : inA.x, inA.y}, {a.width, a.height});
  return {rotated.x + shift.x, rotated.y + shift.y};
}

NativePoint Fault::sourceOf(NativePoint inB, NativeExtent a) const {
  const UprightRect at =
      rotation.toUpright(NativeRect::of({inB.x - shift.x, inB.y - shift.y}, {1, 1}), {a.width, a.height});
  return {mirrored ? a.width - 1 - at.left : at.left, at.top};
}

bool Fault::accounts(dump::Levels a, const dump::Levels& b, const Rule& rule) const {
  a = {a[sources[0]], a[sources[1]], a[sources[2]], a[sources[3]]};
  for (size_t channel = 0; channel < kAlpha && srgb != Srgb::Same; ++channel) {
    a[channel] = srgb == Srgb::Encoded ? nearestEncoded(a[channel], b[channel]) : decodedSrgb(a[channel]);
  }
  return rule.accepts(a, b);
}

std::vector<std::string> Fault::describe() const {
  std::vector<std::string> lines;
  if (mirrored || !rotation.isIdentity()) lines.push_back(describeLayout(*this));
  if (shift != NativePoint()) lines.push_back(describeShift(shift));
  if (sources != kInOrder) lines.push_back(describeChannels(sources));
  if (srgb == Srgb::Encoded) lines.emplace_back("sRGB mixed up: B is brighter, as if A were sRGB-encoded once more");
  if (srgb == Srgb::Decoded) lines.emplace_back("sRGB mixed up: B is darker, as if A were decoded from sRGB to linear");
  return lines;
}

std::vector<Fault> possibleFaults(const dump::HostImage& a, const dump::HostImage& b, const Rule& rule) {
  const auto hasColor = [](const dump::HostImage& picture) {
    return !picture.format->isInteger() && !picture.format->hasDepth();
  };
  const std::vector<Fault> colours = recolourings(rule, hasColor(a) && hasColor(b));
  std::vector<Fault> faults;
  for (const Fault& place : placements(a.extent, b.extent)) {
    for (const Fault& colour : colours)
      faults.push_back({place.mirrored, place.rotation, place.shift, colour.sources, colour.srgb});
  }
  std::ranges::sort(faults, {}, rankOf);
  // The first of them changes nothing.
  if (a.extent == b.extent) faults.erase(faults.begin());
  return faults;
}

}  // namespace swivel::diff

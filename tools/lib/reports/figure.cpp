// assets/picture.js unpacks what this packs.
#include "tools/lib/reports/figure.hpp"

#include <fmt/core.h>
#include <zlib.h>

#include <bit>
#include <cassert>
#include <cmath>
#include <new>

#include "tools/lib/reports/text.hpp"

namespace swivel::reports {
namespace {

using image::FormatInfo;
using image::Numeric;

// One channel's values, each as a word: a float's bits, or an integer that is `scale` times the value.
struct Plane {
  size_t channel;
  const char* name;
  const char* type;
  int bytes;
  uint32_t scale;
  bool isFloat;

  uint32_t wordOf(double level) const {
    if (isFloat) return std::bit_cast<uint32_t>(float(level / dump::kFullLevel));
    return uint32_t(std::llrint(scale == 0 ? level : level * scale / dump::kFullLevel));
  }
};

Plane planeOf(const FormatInfo& format, size_t channel) {
  constexpr const char* kNames[] = {"R", "G", "B", "A"};
  const char* name = format.hasDepth() ? "depth" : format.hasStencil() ? "stencil" : kNames[channel];
  const int bits = format.channels[channel].bits;
  const int bytes = (bits + 7) / 8;
  const uint32_t most = ~0U >> (32 - bits);
  switch (format.numeric) {
    case Numeric::Unorm:
    case Numeric::Srgb: return {channel, name, "unsigned", bytes, most, false};
    case Numeric::Snorm: return {channel, name, "signed", bytes, most >> 1, false};
    case Numeric::Uscaled:
    case Numeric::Uint: return {channel, name, "unsigned", bytes, 0, false};
    case Numeric::Sscaled:
    case Numeric::Sint: return {channel, name, "signed", bytes, 0, false};
    default: return {channel, name, "float", 4, 0, true};
  }
}

// Each byte of each channel lies apart, as its step from the texel before, which is what compresses best.
std::string stepsOf(const dump::HostImage& picture, const std::vector<Plane>& planes) {
  const size_t texels = size_t(picture.extent.width) * picture.extent.height;
  size_t texelBytes = 0;
  for (const Plane& plane : planes) texelBytes += plane.bytes;
  std::string steps(texels * texelBytes, 0);
  std::array<uint32_t, 4> before{};
  char* first = steps.data();
  dump::forEachPoint(picture.extent, [&](NativePoint at) {
    const dump::Levels levels = picture.levels(at);
    size_t row = 0;
    for (const Plane& plane : planes) {
      const uint32_t word = plane.wordOf(levels[plane.channel]);
      for (int shift = 0; shift < 8 * plane.bytes; shift += 8) {
        first[row++ * texels] = char((word >> shift) - (before[plane.channel] >> shift));
      }
      before[plane.channel] = word;
    }
    ++first;
  });
  return steps;
}

std::string deflated(std::string_view bytes) {
  constexpr int kLevel = 3;
  uLongf size = compressBound(bytes.size());
  std::string result(size, 0);
  const int status = compress2(reinterpret_cast<Bytef*>(result.data()), &size,
                               reinterpret_cast<const Bytef*>(bytes.data()), bytes.size(), kLevel);
  if (status != Z_OK) throw std::bad_alloc();
  result.resize(size);
  return result;
}

std::string packed(const dump::HostImage& picture) {
  std::vector<Plane> planes;
  std::string channels;
  for (size_t channel = 0; channel < picture.format->channels.size(); ++channel) {
    if (picture.format->channels[channel].bits == 0) continue;
    const Plane& plane = planes.emplace_back(planeOf(*picture.format, channel));
    channels += fmt::format(R"({}{{"name":"{}","type":"{}","bytes":{},"scale":{}}})", channels.empty() ? "" : ",",
                            plane.name, plane.type, plane.bytes, plane.scale);
  }
  return fmt::format(R"({{"width":{},"height":{},"channels":[{}],"data":"{}"}})", picture.extent.width,
                     picture.extent.height, channels, base64(deflated(stepsOf(picture, planes))));
}

}  // namespace

dump::HostImage hostImageOf(VkFormat format, uint32_t width, uint32_t height, std::span<const uint8_t> bytes) {
  const std::span<const std::byte> texels = std::as_bytes(bytes);
  assert(dump::Rows::of(format, {int32_t(width), int32_t(height)}).total() == texels.size());
  return {&image::formatInfo(format), {int32_t(width), int32_t(height)}, {texels.begin(), texels.end()}};
}

Figure figureOf(std::string label, const PicturePair& pair) {
  const dump::HostImage &reference = pair.reference, &actual = pair.actual;
  Figure figure{std::move(label), packed(reference)};
  const bool areEqual =
      reference.format == actual.format && reference.extent == actual.extent && reference.bytes == actual.bytes;
  figure.actual = areEqual ? figure.reference : packed(actual);
  if (!pair.marks.empty()) {
    figure.marks = packed(hostImageOf(VK_FORMAT_R8_UINT, actual.extent.width, actual.extent.height,
                                      {reinterpret_cast<const uint8_t*>(pair.marks.data()), pair.marks.size()}));
  }
  return figure;
}

}  // namespace swivel::reports

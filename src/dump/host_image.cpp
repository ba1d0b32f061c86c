// The command-line tool uses this too, so it decodes texels itself rather than through a routine in lane IR.
#include "dump/host_image.hpp"

#include <algorithm>
#include <bit>
#include <cassert>
#include <cmath>
#include <limits>

#include "image/decode.hpp"
#include "image/png.hpp"

namespace swivel::dump {
namespace {

using image::Channel;
using image::FormatInfo;
using image::Numeric;

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr int kExponentBits = 5;
constexpr int kExponentBias = 15;

uint32_t bitsOf(const std::byte* texel, Channel channel) {
  uint64_t window = 0;
  for (int byte = (channel.offset + channel.bits - 1) / 8; byte >= channel.offset / 8; --byte) {
    window = window << 8 | uint8_t(texel[byte]);
  }
  return uint32_t(window >> channel.offset % 8 & ((uint64_t{1} << channel.bits) - 1));
}

// The floats of 10, 11 and 16 bits, without a sign.
double smallFloat(uint32_t bits, int mantissaBits) {
  const int exponent = int(bits >> mantissaBits);
  const uint32_t mantissa = bits & ((1U << mantissaBits) - 1);
  if (exponent == (1 << kExponentBits) - 1) return mantissa == 0 ? kInfinity : std::numeric_limits<double>::quiet_NaN();
  const uint64_t significand = mantissa | (exponent != 0 ? 1U << mantissaBits : 0);
  return double(significand << std::max(exponent, 1)) / double(1U << (kExponentBias + mantissaBits));
}

double floatOf(const FormatInfo& format, const std::byte* texel, Channel channel) {
  const uint32_t bits = bitsOf(texel, channel);
  if (format.sharedExponent) {
    return std::ldexp(bits, int(bitsOf(texel, {32 - kExponentBits, kExponentBits})) - kExponentBias - channel.bits);
  }
  if (format.numeric == Numeric::Ufloat) return smallFloat(bits, channel.bits - kExponentBits);
  if (channel.bits == 32) return std::bit_cast<float>(bits);
  return (bits & 0x8000 ? -1 : 1) * smallFloat(bits & 0x7fff, 10);
}

double levelOf(const FormatInfo& format, const std::byte* texel, Channel channel) {
  const uint32_t bits = bitsOf(texel, channel);
  const int32_t withSign = int32_t(bits << (32 - channel.bits)) >> (32 - channel.bits);
  const uint32_t most = ~0U >> (32 - channel.bits);
  switch (format.numeric) {
    case Numeric::Unorm:
    case Numeric::Srgb: return bits * kFullLevel / most;
    case Numeric::Snorm: return std::max(withSign * kFullLevel / (most >> 1), -kFullLevel);
    case Numeric::Uscaled:
    case Numeric::Uint: return bits;
    case Numeric::Sscaled:
    case Numeric::Sint: return withSign;
    default: return floatOf(format, texel, channel) * kFullLevel;
  }
}

image::Surface surfaceOf(HostImage& picture) {
  const Rows rows = Rows::of(picture.format->format, picture.extent);
  return {.data = picture.bytes.data(),
          .format = picture.format->format,
          .width = uint32_t(picture.extent.width),
          .height = uint32_t(picture.extent.height),
          .slices = 1,
          .blockBytes = picture.format->blockBytes,
          .rowPitch = rows.bytes,
          .samplePitch = rows.total(),
          .slicePitch = rows.total()};
}

// The levels that a preview shows as black and as white.
std::pair<double, double> rangeToShow(const HostImage& picture) {
  const FormatInfo& format = *picture.format;
  if (!format.hasDepth() && !format.isInteger())
    return {format.numeric == Numeric::Snorm ? -kFullLevel : 0, kFullLevel};
  double least = kInfinity;
  double most = -kInfinity;
  forEachPoint(picture.extent, [&](NativePoint at) {
    const Levels levels = picture.levels(at);
    for (size_t channel = 0; channel < 3; ++channel) {
      if (format.channels[channel].bits == 0 || !std::isfinite(levels[channel])) continue;
      least = std::min(least, levels[channel]);
      most = std::max(most, levels[channel]);
    }
  });
  return least < most ? std::pair(least, most) : std::pair(0.0, kFullLevel);
}

}  // namespace

VkFormat formatNamed(std::string_view name) {
  const auto formats = image::knownFormats();
  const auto found = std::ranges::find_if(formats, [&](const FormatInfo& format) { return format.name == name; });
  return found != formats.end() && found->planeCount == 1 ? found->format : VK_FORMAT_UNDEFINED;
}

Rows Rows::of(VkFormat format, NativeExtent extent) {
  const FormatInfo& info = image::formatInfo(format);
  return {divideRoundingUp<uint64_t>(extent.width, info.blockWidth) * info.blockBytes,
          divideRoundingUp<uint64_t>(extent.height, info.blockHeight)};
}

HostImage HostImage::blank(VkFormat format, NativeExtent extent) {
  return {&image::formatInfo(format), extent, std::vector<std::byte>(Rows::of(format, extent).total())};
}

Levels HostImage::levels(NativePoint at) const {
  assert(!format->isCompressed() && isReadable(*format));
  const std::byte* bytes = texel(at);
  const bool isUnorm = format->numeric == Numeric::Unorm || format->numeric == Numeric::Srgb;
  Levels result{0, 0, 0, kFullLevel};
  for (size_t index = 0; index < result.size(); ++index) {
    const Channel channel = format->channels[index];
    if (channel.bits == 0) continue;
    // Most pictures are of these, and a comparison reads each texel many times.
    const bool isByte = isUnorm && channel.bits == 8;
    result[index] = isByte ? uint8_t(bytes[channel.offset / 8]) : levelOf(*format, bytes, channel);
  }
  return result;
}

bool isReadable(const FormatInfo& format) {
  return format.isCompressed() || (format.blockWidth == 1 && format.channels[0].bits <= 32);
}

HostImage readable(HostImage picture) {
  const FormatInfo& format = *picture.format;
  assert(isReadable(format));
  if (!format.isCompressed()) return picture;
  HostImage texels = HostImage::blank(format.decoded, picture.extent);
  image::decodeSurface(surfaceOf(picture), surfaceOf(texels));
  return texels;
}

std::vector<std::byte> previewOf(const HostImage& picture) {
  const std::pair<double, double> range = rangeToShow(picture);
  const double scale = kFullLevel / (range.second - range.first);
  const bool isGrey = picture.format->channels[1].bits == 0;
  std::vector<uint8_t> rgb(size_t(picture.extent.width) * picture.extent.height * 3);
  uint8_t* next = rgb.data();
  forEachPoint(picture.extent, [&](NativePoint at) {
    const Levels levels = picture.levels(at);
    for (size_t channel = 0; channel < 3; ++channel) {
      const double level = (levels[isGrey ? 0 : channel] - range.first) * scale + 0.5;
      *next++ = level > 0 ? uint8_t(std::min(level, kFullLevel)) : 0;
    }
  });
  return image::encodePng(picture.extent.width, picture.extent.height, rgb);
}

}  // namespace swivel::dump

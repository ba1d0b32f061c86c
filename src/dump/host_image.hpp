// A 2D image in host memory that carries its format, so that its texels can be read as numbers.
#pragma once

#include <string_view>
#include <vector>

#include "base/geometry.hpp"
#include "image/format.hpp"

namespace swivel::dump {

// Undefined unless this is the whole name of a format with one plane, such as "VK_FORMAT_R8_UNORM".
VkFormat formatNamed(std::string_view name);

// The tightly packed rows of blocks that hold some texels.
struct Rows {
  static Rows of(VkFormat format, NativeExtent extent);
  uint64_t total() const { return bytes * count; }

  uint64_t bytes = 0;
  uint64_t count = 0;
};

// R, G, B and A. Integers are themselves; other numbers are multiplied by 255, so that all bit depths share a scale on
// which 8-bit values are whole. sRGB values stay encoded. An absent channel is 0, or 255 for alpha.
using Levels = std::array<double, 4>;
inline constexpr double kFullLevel = 255;

struct HostImage {
  static HostImage blank(VkFormat format, NativeExtent extent);

  const image::FormatInfo* format = nullptr;
  NativeExtent extent;
  // Tightly packed.
  std::vector<std::byte> bytes;

  // These need a picture that comes from readable().
  const std::byte* texel(NativePoint at) const {
    return &bytes[(size_t(at.y) * extent.width + at.x) * format->blockBytes];
  }
  Levels levels(NativePoint at) const;
};

// Row by row.
template <typename Visit>
void forEachPoint(NativeExtent extent, Visit visit) {
  for (int32_t y = 0; y < extent.height; ++y) {
    for (int32_t x = 0; x < extent.width; ++x) visit(NativePoint{x, y});
  }
}

// All but 4:2:2 and 64-bit formats.
bool isReadable(const image::FormatInfo& format);
// The picture itself or, if it is compressed, its texels. Its format isReadable().
HostImage readable(HostImage picture);

// An opaque PNG of a readable picture. Depth and integers are stretched to run from black to white.
std::vector<std::byte> previewOf(const HostImage& picture);

}  // namespace swivel::dump

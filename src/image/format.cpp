#include "image/format.hpp"

#include <array>
#include <iterator>

namespace swivel::image {
namespace {

constexpr FormatInfo kFormats[] = {
    {},
#include "format_rows.inc"
};

// Vulkan 1.0's formats have small numbers, so most lookups are an index. Those that Swivel lacks lead to row 0.
constexpr auto kRowOfCoreFormat = [] {
  std::array<uint16_t, VK_FORMAT_ASTC_12x12_SRGB_BLOCK + 1> rows{};
  for (size_t row = 0; row < std::size(kFormats); ++row) {
    if (size_t(kFormats[row].format) < rows.size()) rows[kFormats[row].format] = uint16_t(row);
  }
  return rows;
}();

}  // namespace

uint32_t FormatInfo::planeOf(VkImageAspectFlags aspect) const {
  if (aspect == VK_IMAGE_ASPECT_PLANE_2_BIT) return 2;
  return aspect == VK_IMAGE_ASPECT_PLANE_1_BIT || (aspect == VK_IMAGE_ASPECT_STENCIL_BIT && hasDepth()) ? 1 : 0;
}

const FormatInfo& formatInfo(VkFormat format) {
  if (uint32_t(format) < kRowOfCoreFormat.size()) return kFormats[kRowOfCoreFormat[format]];
  // The others are at the end.
  for (size_t row = std::size(kFormats) - 1; row > 0; --row) {
    if (kFormats[row].format == format) return kFormats[row];
  }
  return kFormats[0];
}

std::span<const FormatInfo> knownFormats() { return std::span(kFormats).subspan(1); }

}  // namespace swivel::image

#include "image/format.hpp"

#include <iterator>

namespace swivel::image {
namespace {

constexpr FormatInfo kFormats[] = {
    {},
#include "format_rows.inc"
};

// Vulkan 1.0 numbers its formats without gaps, so most lookups are an index.
constexpr size_t kIndexedCount = [] {
  size_t count = 0;
  while (count < std::size(kFormats) && size_t(kFormats[count].format) == count) ++count;
  return count;
}();

}  // namespace

uint32_t FormatInfo::planeOf(VkImageAspectFlags aspect) const {
  if (aspect == VK_IMAGE_ASPECT_PLANE_2_BIT) return 2;
  return aspect == VK_IMAGE_ASPECT_PLANE_1_BIT || (aspect == VK_IMAGE_ASPECT_STENCIL_BIT && hasDepth()) ? 1 : 0;
}

const FormatInfo& formatInfo(VkFormat format) {
  if (uint32_t(format) < kIndexedCount) return kFormats[format];
  for (const FormatInfo& info : std::span(kFormats).subspan(kIndexedCount)) {
    if (info.format == format) return info;
  }
  return kFormats[0];
}

std::span<const FormatInfo> knownFormats() { return std::span(kFormats).subspan(1); }

}  // namespace swivel::image

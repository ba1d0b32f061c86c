#include "texture/sampling/converted_view.hpp"

#include <algorithm>

namespace swivel::texture {
namespace {

using image::FormatInfo;

// The two-channel and four-channel formats with the same channel width as a packed 4:2:2 format.
std::array<VkFormat, 3> planeFormatsOfPairs(const FormatInfo& format) {
  switch (format.channels[0].bits) {
    case 8: return {VK_FORMAT_R8G8_UNORM, VK_FORMAT_R8G8B8A8_UNORM};
    case 10: return {VK_FORMAT_R10X6G10X6_UNORM_2PACK16, VK_FORMAT_R10X6G10X6B10X6A10X6_UNORM_4PACK16};
    case 12: return {VK_FORMAT_R12X4G12X4_UNORM_2PACK16, VK_FORMAT_R12X4G12X4B12X4A12X4_UNORM_4PACK16};
    default: return {VK_FORMAT_R16G16_UNORM, VK_FORMAT_R16G16B16A16_UNORM};
  }
}

}  // namespace

// For multi-planar and 4:2:2 formats, alpha is read from a plane that has none, so it is 1.
PlaneLayout::PlaneLayout(const FormatInfo& format) : formats(format.planeFormats) {
  if (format.isMultiPlanar()) {
    count = format.planeCount;
    sources = {{count == 3 ? Source{2, 0} : Source{1, 1}, {0, 0}, {1, 0}, {0, 3}}};
    halved = {format.chromaWidthDivisor > 1, format.chromaHeightDivisor > 1};
  } else if (format.hasTexelPairs()) {
    const auto position = [&](uint32_t component) {
      return format.channels[component].offset / (2U * format.blockBytes);
    };
    count = 2;
    formats = planeFormatsOfPairs(format);
    sources = {{{1, position(0)}, {0, position(1)}, {1, position(2)}, {0, 3}}};
    halved = {true, false};
  }
}

ConvertedView::ConvertedView(const ImageViewInfo& info, const VkSamplerYcbcrConversionCreateInfo& conversion) {
  const FormatInfo& format = image::formatInfo(info.format);
  ImageViewInfo part = info;
  for (uint32_t plane = 0; plane < PlaneLayout(format).count; ++plane) {
    if (format.isMultiPlanar()) part.range.aspectMask = VK_IMAGE_ASPECT_PLANE_0_BIT << plane;
    planes[plane] = ImageView::ofImage(part);
  }
  if (format.hasTexelPairs()) {
    for (uint32_t& width : planes[0].extent[0]) width *= 2;
    planes[0].deriveFromExtents();
  }

  ViewKey& key = planes[0].key;
  // Other formats cannot be converted, and are sampled as they are.
  if (key.format == VK_FORMAT_UNDEFINED || format.numeric != image::Numeric::Unorm || format.isCompressed() ||
      format.hasDepth())
    return;
  key.format = info.format;
  key.swizzle = packSwizzle(conversion.components);
  key.converts = true;
  key.model = std::min(conversion.ycbcrModel, VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_2020);
  key.narrowRange = conversion.ycbcrRange == VK_SAMPLER_YCBCR_RANGE_ITU_NARROW;
  key.cositedX = conversion.xChromaOffset == VK_CHROMA_LOCATION_COSITED_EVEN;
  key.cositedY = conversion.yChromaOffset == VK_CHROMA_LOCATION_COSITED_EVEN;
  key.linearChroma = conversion.chromaFilter != VK_FILTER_NEAREST;
}

}  // namespace swivel::texture

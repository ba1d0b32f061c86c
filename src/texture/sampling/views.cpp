#include "texture/sampling/views.hpp"

#include <algorithm>
#include <bit>
#include <vector>

#include "base/geometry.hpp"
#include "texture/sampling/pages.hpp"
#include "texture/sparse/hole_view.hpp"

namespace swivel::texture {
namespace {

// A view of both depth and stencil is only ever an attachment.
VkImageAspectFlags firstAspectOf(const ImageViewInfo& info) { return info.range.aspectMask & -info.range.aspectMask; }

VkFormat storedFormatOf(const ImageViewInfo& info) {
  const image::FormatInfo& format = image::formatInfo(info.format);
  if (format.isCompressed()) return format.decoded;
  return format.planeCount > 1 ? format.formatOf(firstAspectOf(info)) : image::splitIntoWords(info.format);
}

bool decodesWithExtraAlpha(VkFormat format) {
  return format == VK_FORMAT_BC1_RGB_UNORM_BLOCK || format == VK_FORMAT_BC1_RGB_SRGB_BLOCK ||
         format == VK_FORMAT_BC6H_UFLOAT_BLOCK || format == VK_FORMAT_BC6H_SFLOAT_BLOCK ||
         format == VK_FORMAT_ETC2_R8G8B8_UNORM_BLOCK || format == VK_FORMAT_ETC2_R8G8B8_SRGB_BLOCK;
}

// The view's part of one of its levels.
image::Surface surfaceOf(const ImageViewInfo& info, uint32_t level) {
  image::Surface surface = info.image->surface(firstAspectOf(info), info.range.baseMipLevel + level);
  if (!image::formatInfo(info.format).isCompressed()) {
    // An uncompressed view of a compressed image sees each block as one texel.
    const image::FormatInfo& stored = image::formatInfo(surface.format);
    surface.width = divideRoundingUp<uint32_t>(surface.width, stored.blockWidth);
    surface.height = divideRoundingUp<uint32_t>(surface.height, stored.blockHeight);
  }
  if (info.type == VK_IMAGE_VIEW_TYPE_3D) return surface;
  const uint32_t first = std::min(info.range.baseArrayLayer, surface.slices - 1);
  return surface.sliced(first, std::clamp(info.range.layerCount, 1U, surface.slices - first));
}

// Blocks of another size would lead outside the image.
bool fitsImage(const ImageViewInfo& info, const image::Surface& base) {
  const image::FormatInfo& own = image::formatInfo(info.format);
  if (!own.isCompressed()) return image::formatInfo(storedFormatOf(info)).blockBytes == base.blockBytes;
  const image::FormatInfo& stored = image::formatInfo(base.format);
  return own.blockBytes == stored.blockBytes && own.blockWidth == stored.blockWidth &&
         own.blockHeight == stored.blockHeight;
}

// Points the view at the decode cache, in place of the image.
void addPages(ImageView& view, const ImageViewInfo& info) {
  std::vector<image::Surface> levels;
  for (uint32_t level = 0; level < view.levelCount; ++level)
    levels.emplace_back(surfaceOf(info, level)).format = info.format;
  view.pages = std::make_shared<image::PageTable>(levels);
  view.data = view.pages->slots();
  view.pageEntries = view.pages->entries();
  view.decodeEpoch = image::PageTable::epoch();
  view.readPaged = sampling::readPagedTexels;
  for (uint32_t level = 0; level < view.offset.size(); ++level) {
    const image::PageTable::Level& pages = view.pages->level(std::min(level, view.levelCount - 1));
    view.offset[level] = pages.firstPage;
    view.rowPitch[level] = pages.pagesInRow;
    view.slicePitch[level] = pages.pagesInSlice;
  }
}

// The specification's minLodInteger, counted from the view's first level.
uint32_t lowestLevelOf(const ImageViewInfo& info, uint32_t levelCount) {
  const float level = info.minLod - float(info.range.baseMipLevel);
  return level >= 1 ? uint32_t(std::min(level, float(levelCount - 1))) : 0;
}

std::array<uint32_t, 4> borderOf(const SamplerInfo& info) {
  constexpr auto kOne = std::bit_cast<uint32_t>(1.0F);
  switch (info.basic.borderColor) {
    case VK_BORDER_COLOR_FLOAT_OPAQUE_BLACK: return {0, 0, 0, kOne};
    case VK_BORDER_COLOR_INT_OPAQUE_BLACK: return {0, 0, 0, 1};
    case VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE: return {kOne, kOne, kOne, kOne};
    case VK_BORDER_COLOR_INT_OPAQUE_WHITE: return {1, 1, 1, 1};
    case VK_BORDER_COLOR_FLOAT_CUSTOM_EXT:
    case VK_BORDER_COLOR_INT_CUSTOM_EXT: return std::bit_cast<std::array<uint32_t, 4>>(info.customBorder);
    default: return {};
  }
}

bool isWholeLevel(float lod) { return !(lod > 0 && lod < image::kMaxLevels) || float(int(lod)) == lod; }

SamplerKey::Levels levelsOf(const VkSamplerCreateInfo& info) {
  const bool linear = info.mipmapMode == VK_SAMPLER_MIPMAP_MODE_LINEAR;
  if (info.unnormalizedCoordinates || info.maxLod <= (linear ? 0.0F : 0.5F)) return SamplerKey::Levels::Base;
  return linear ? SamplerKey::Levels::Linear : SamplerKey::Levels::Nearest;
}

}  // namespace

uint16_t packSwizzle(const VkComponentMapping& mapping) {
  const std::array sources{mapping.r, mapping.g, mapping.b, mapping.a};
  uint32_t packed = 0;
  for (uint32_t component = 0; component < sources.size(); ++component) {
    const bool identity = sources[component] == VK_COMPONENT_SWIZZLE_IDENTITY;
    packed |= (identity ? VK_COMPONENT_SWIZZLE_R + component : sources[component] & 15U) << 4 * component;
  }
  return uint16_t(packed);
}

ImageView ImageView::ofImage(const ImageViewInfo& info) {
  const image::Image& image = *info.image;
  ImageView view;
  view.levelCount = std::clamp(info.range.levelCount, 1U, image::kMaxLevels);
  view.lowestLevel = lowestLevelOf(info, view.levelCount);
  view.key = {.format = storedFormatOf(info),
              .swizzle = packSwizzle(info.components),
              .singleLevel = view.levelCount == 1,
              .opaque = decodesWithExtraAlpha(info.format),
              .paged = image::formatInfo(info.format).isCompressed(),
              .hasMinLod = view.lowestLevel > 0};

  const image::Surface base = surfaceOf(info, 0);
  // Such a view reads as a null descriptor.
  if (!fitsImage(info, base)) view.key = {};
  view.data = base.data;
  const uint32_t range = image.rangeOf(firstAspectOf(info));
  view.readableBytes = image.size(range) - size_t(base.data - image.memory(range));
  view.sampleCount = base.samples;
  view.samplePitch = uint32_t(base.samplePitch);
  image::Surface surface = base;
  for (uint32_t level = 0; level < view.offset.size(); ++level) {
    if (level > 0 && level < view.levelCount) surface = surfaceOf(info, level);
    view.extent[0][level] = surface.width;
    view.extent[1][level] = surface.height;
    view.extent[2][level] = surface.slices;
    view.offset[level] = uint32_t(surface.data - base.data);
    view.rowPitch[level] = uint32_t(surface.rowPitch);
    view.slicePitch[level] = uint32_t(surface.slicePitch);
    const size_t end = view.offset[level] + surface.slices * surface.slicePitch;
    const bool isFollowed = view.key.paged || end + surface.rowPitch + image::kReadSlack <= view.readableBytes;
    view.pairedRows[level] = isFollowed ? surface.height : surface.height - 1;
  }
  view.deriveFromExtents();
  if (base.residency && view.key.format != VK_FORMAT_UNDEFINED) sampling::addHoleView(view, base);
  if (view.key.paged) addPages(view, info);
  return view;
}

void ImageView::deriveFromExtents() {
  for (size_t axis = 0; axis < last.size(); ++axis) {
    for (size_t level = 0; level < last[axis].size(); ++level) {
      last[axis][level] = extent[axis][level] - 1;
      steps[axis][level] = std::bit_cast<uint32_t>(float(extent[axis][level] << kSubTexelBits));
    }
  }
}

ImageView ImageView::ofBuffer(std::byte* data, size_t bytes, VkFormat format, const uint32_t* holes) {
  ImageView view;
  view.residency = holes;
  view.data = data;
  view.levelCount = 1;
  view.sampleCount = 1;
  const size_t texelBytes = std::max<size_t>(image::formatInfo(format).blockBytes, 1);
  view.extent[0].fill(uint32_t(std::min<size_t>(bytes / texelBytes, kMaxTexelBufferElements)));
  view.extent[1].fill(1);
  view.extent[2].fill(1);
  view.key = {.format = image::splitIntoWords(format),
              .swizzle = packSwizzle({}),
              .singleLevel = true,
              .isBuffer = true,
              .sparse = holes != nullptr};
  return view;
}

Sampler Sampler::of(const SamplerInfo& info) {
  const VkSamplerCreateInfo& basic = info.basic;
  // Where the LOD range leaves only one of the two filters in use, both are that one.
  const VkFilter magnification = basic.minLod > 0 ? basic.minFilter : basic.magFilter;
  const VkFilter minification = basic.maxLod > 0 ? basic.minFilter : basic.magFilter;
  const bool anisotropic = basic.anisotropyEnable && basic.maxAnisotropy > 1;
  const bool clampsToRange = info.reduction == VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE_RANGECLAMP_QCOM;
  return {
      .key =
          SamplerKey{.addressModes = uint16_t(basic.addressModeU | basic.addressModeV << 4 | basic.addressModeW << 8),
                     .compareOp = uint8_t(basic.compareEnable ? basic.compareOp : VK_COMPARE_OP_NEVER),
                     .present = true,
                     .levels = levelsOf(basic),
                     .cubicMagnification = magnification == VK_FILTER_CUBIC_EXT,
                     .cubicMinification = minification == VK_FILTER_CUBIC_EXT,
                     .cubicWeights = uint8_t(info.cubicWeights),
                     .clampsToRange = clampsToRange,
                     .reduction = uint8_t(clampsToRange ? VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE : info.reduction),
                     .linearMagnification = magnification != VK_FILTER_NEAREST,
                     .linearMinification = minification != VK_FILTER_NEAREST,
                     .anisotropic = anisotropic,
                     .unnormalized = basic.unnormalizedCoordinates != VK_FALSE,
                     .seamlessCubes = (basic.flags & VK_SAMPLER_CREATE_NON_SEAMLESS_CUBE_MAP_BIT_EXT) == 0,
                     .wholeLods = basic.mipLodBias == 0 && isWholeLevel(basic.minLod) && isWholeLevel(basic.maxLod)},
      .lodBias = basic.mipLodBias,
      .minLod = basic.minLod,
      .maxLod = basic.maxLod,
      .maxAnisotropy = anisotropic ? std::min(basic.maxAnisotropy, kMaxAnisotropy) : 1,
      .border = borderOf(info),
  };
}

}  // namespace swivel::texture

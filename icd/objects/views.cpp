#include "icd/objects/views.hpp"

#include <fmt/core.h>

#include "base/errors.hpp"
#include "base/geometry.hpp"
#include "icd/chain.hpp"
#include "icd/objects/buffer.hpp"
#include "icd/objects/device.hpp"
#include "icd/objects/image.hpp"

namespace swivel::icd {
namespace {

void checkSubrange(const char* vuid, const char* what, uint32_t first, uint32_t count, uint32_t total) {
  if (first < total && count >= 1 && count <= total - first) return;
  throw InvalidUsage(vuid, fmt::format("the view has {1} {0} from number {2}, but the image has only {3}; keep "
                                       "the range inside the image",
                                       what, count, first, total));
}

VkImageSubresourceRange checkedRange(const Image& image, const VkImageViewCreateInfo& info) {
  const image::Image& layout = image.layout();
  if (!layout.memory()) {
    throw InvalidUsage("VUID-VkImageViewCreateInfo-image-01020",
                       "the image has no memory; call vkBindImageMemory first");
  }
  VkImageSubresourceRange range = image.resolve(info.subresourceRange);
  checkSubrange("VUID-VkImageViewCreateInfo-subresourceRange-01718", "levels", range.baseMipLevel, range.levelCount,
                layout.shape().levels);
  // A 2D view of a 3D image treats its slices as layers.
  uint32_t layers = layout.shape().layers;
  if (layout.shape().type == VK_IMAGE_TYPE_3D && info.viewType != VK_IMAGE_VIEW_TYPE_3D) {
    layers = layout.extentOf(VK_IMAGE_ASPECT_COLOR_BIT, range.baseMipLevel).depth;
    if (info.subresourceRange.layerCount == VK_REMAINING_ARRAY_LAYERS) range.layerCount = layers - range.baseArrayLayer;
  }
  checkSubrange("VUID-VkImageViewCreateInfo-subresourceRange-01719", "layers", range.baseArrayLayer, range.layerCount,
                layers);
  return range;
}

// A larger texel than the image's would reach outside its memory.
VkFormat checkedFormat(const Image& image, const VkImageViewCreateInfo& info) {
  const image::FormatInfo& whole = image.layout().format();
  const bool isPlane = whole.isMultiPlanar() && info.subresourceRange.aspectMask != VK_IMAGE_ASPECT_COLOR_BIT;
  const image::FormatInfo& own = isPlane ? image::formatInfo(whole.formatOf(info.subresourceRange.aspectMask)) : whole;
  const image::FormatInfo& viewed = image::formatInfo(info.format);
  const bool fits =
      own.isMultiPlanar() || viewed.isMultiPlanar() ? &viewed == &own : viewed.blockBytes == own.blockBytes;
  if ((own.aspects & VK_IMAGE_ASPECT_COLOR_BIT) && !fits) {
    throw InvalidUsage("VUID-VkImageViewCreateInfo-image-01761",
                       fmt::format("a {} image cannot be viewed as {}; use a format whose texel blocks have {} bytes",
                                   own.name, viewed.name, own.blockBytes));
  }
  return info.format;
}

// Routines address the slices of a 3D view as they do the layers of an array.
texture::ImageView slicedView(texture::ImageViewInfo info, const VkImageViewSlicedCreateInfoEXT& slices) {
  const uint32_t depth = info.image->extentOf(VK_IMAGE_ASPECT_COLOR_BIT, info.range.baseMipLevel).depth;
  const uint32_t count =
      slices.sliceCount == VK_REMAINING_3D_SLICES_EXT ? depth - slices.sliceOffset : slices.sliceCount;
  checkSubrange("VUID-VkImageViewSlicedCreateInfoEXT-sliceCount-07868", "slices", slices.sliceOffset, count, depth);
  info.type = VK_IMAGE_VIEW_TYPE_2D_ARRAY;
  info.range.baseArrayLayer = slices.sliceOffset;
  info.range.layerCount = count;
  return texture::ImageView::ofImage(info);
}

}  // namespace

ImageView::ImageView(const VkImageViewCreateInfo& info)
    : image_(*objectOf(info.image)),
      format_(checkedFormat(image_, info)),
      range_(checkedRange(image_, info)),
      registration_({.parents = {image_.id()}, .imageView = this}) {
  texture::ImageViewInfo plain{&image_.layout(), info.viewType, format_, info.components, range_};
  if (const auto* limit = findChained<VkImageViewMinLodCreateInfoEXT>(info)) plain.minLod = limit->minLod;
  forShaders_ = texture::ImageView::ofImage(plain);
  if (const auto* ycbcr = findChained<VkSamplerYcbcrConversionInfo>(info); ycbcr && ycbcr->conversion) {
    converted_ = std::make_unique<texture::ConvertedView>(plain, objectOf(ycbcr->conversion)->info);
  }
  if (const auto* slices = findChained<VkImageViewSlicedCreateInfoEXT>(info)) {
    sliced_ = std::make_unique<texture::ImageView>(slicedView(plain, *slices));
  }
}

image::Surface ImageView::attachment(VkImageAspectFlagBits aspect) const {
  const image::FormatInfo& format = image_.layout().format();
  if (!(format.aspects & aspect)) return {};
  image::Surface surface =
      image_.layout()
          .surface(format.isMultiPlanar() ? range_.aspectMask : VkImageAspectFlags{aspect}, range_.baseMipLevel)
          .sliced(range_.baseArrayLayer, range_.layerCount);
  if (aspect == VK_IMAGE_ASPECT_COLOR_BIT) {
    // An uncompressed view of a compressed image sees each block as one texel.
    surface.format = format_;
    surface.width = divideRoundingUp<uint32_t>(surface.width, format.blockWidth);
    surface.height = divideRoundingUp<uint32_t>(surface.height, format.blockHeight);
  }
  return surface;
}

BufferView::BufferView(const VkBufferViewCreateInfo& info) {
  const std::span<std::byte> bytes =
      objectOf(info.buffer)->checked(info.offset, info.range, "VUID-VkBufferViewCreateInfo-offset-00931");
  forShaders_ = texture::ImageView::ofBuffer(bytes.data(), bytes.size(), info.format, objectOf(info.buffer)->holes());
  const size_t size = size_t{forShaders_.extent[0][0]} * image::formatInfo(forShaders_.key.format).blockBytes;
  registration_.update(
      [&](Resource& resource) { resource = {.parents = {objectOf(info.buffer)->id()}, .bytes = bytes.first(size)}; });
}

Sampler::Sampler(const VkSamplerCreateInfo& info) {
  texture::SamplerInfo plain{.basic = info};
  if (const auto* reduction = findChained<VkSamplerReductionModeCreateInfo>(info)) {
    plain.reduction = reduction->reductionMode;
  }
  if (const auto* border = findChained<VkSamplerCustomBorderColorCreateInfoEXT>(info)) {
    plain.customBorder = border->customBorderColor;
  }
  if (const auto* cubic = findChained<VkSamplerCubicWeightsCreateInfoQCOM>(info)) {
    plain.cubicWeights = cubic->cubicWeights;
  }
  forShaders_ = texture::Sampler::of(plain);
}

SWIVEL_CREATE_AND_DESTROY(ImageView)
SWIVEL_CREATE_AND_DESTROY(BufferView)
SWIVEL_CREATE_AND_DESTROY(Sampler)
SWIVEL_CREATE_AND_DESTROY(SamplerYcbcrConversion)

}  // namespace swivel::icd

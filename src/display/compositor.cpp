#include "display/compositor.hpp"

#include "transfer/jobs.hpp"

namespace swivel::display {
namespace {

constexpr VkFormat kComposedFormat = VK_FORMAT_B8G8R8A8_UNORM;
constexpr uint32_t kOpaque = 0xFF000000;

// The panel shows the stored values whatever their encoding, so an sRGB image must not be decoded on the way.
VkFormat asStored(VkFormat format) {
  switch (format) {
    case VK_FORMAT_B8G8R8A8_SRGB: return VK_FORMAT_B8G8R8A8_UNORM;
    case VK_FORMAT_R8G8B8A8_SRGB: return VK_FORMAT_R8G8B8A8_UNORM;
    default: return format;
  }
}

}  // namespace

std::span<const VkSurfaceFormatKHR> surfaceFormats() {
  static constexpr VkSurfaceFormatKHR kFormats[] = {
      {VK_FORMAT_B8G8R8A8_UNORM, VK_COLOR_SPACE_SRGB_NONLINEAR_KHR},
      {VK_FORMAT_B8G8R8A8_SRGB, VK_COLOR_SPACE_SRGB_NONLINEAR_KHR},
      {VK_FORMAT_R8G8B8A8_UNORM, VK_COLOR_SPACE_SRGB_NONLINEAR_KHR},
      {VK_FORMAT_R8G8B8A8_SRGB, VK_COLOR_SPACE_SRGB_NONLINEAR_KHR},
      {VK_FORMAT_A2B10G10R10_UNORM_PACK32, VK_COLOR_SPACE_SRGB_NONLINEAR_KHR},
      {VK_FORMAT_R5G6B5_UNORM_PACK16, VK_COLOR_SPACE_SRGB_NONLINEAR_KHR}};
  return kFormats;
}

void compose(image::Surface image, Rotation preTransform, UprightExtent extent, ComposedFrame& picture) {
  picture.extent = extent;
  picture.pixels.resize(size_t(extent.width) * extent.height);
  compose(image, preTransform, extent, picture.pixels.data());
}

void compose(image::Surface image, Rotation preTransform, UprightExtent extent, uint32_t* pixels) {
  image.format = asStored(image.format);

  // The picture's pixels, addressed as the image's are.
  const transfer::StridedView rows{reinterpret_cast<std::byte*>(pixels), 4, ptrdiff_t{4} * extent.width};
  const transfer::StridedView target =
      rows.upright(preTransform.inverse(), {size_t(extent.width), size_t(extent.height)});
  const NativeExtent native = preTransform.toNative(extent);
  const transfer::Size size{size_t(native.width), size_t(native.height)};

  const bool isStretched = size.width != image.width || size.height != image.height;
  const bool swapsRedBlue = image.format == VK_FORMAT_R8G8B8A8_UNORM;
  if (!isStretched && (image.format == kComposedFormat || swapsRedBlue)) {
    transfer::run(transfer::Copy{transfer::StridedView::of(image), target, size, 4, swapsRedBlue});
  } else {
    transfer::run(transfer::Blit{.from = image,
                                 .region = {{{0, image.width}, {0, image.height}, {0, 1}}},
                                 .to = target,
                                 .toFormat = kComposedFormat,
                                 .size = size,
                                 .linear = isStretched});
  }
  for (uint32_t& pixel : std::span(pixels, size.count())) pixel |= kOpaque;
}

bool isComposed(const image::Surface& image, Rotation preTransform, UprightExtent extent) {
  return asStored(image.format) == kComposedFormat && preTransform == Rotation() &&
         extent == UprightExtent{int32_t(image.width), int32_t(image.height)};
}

}  // namespace swivel::display

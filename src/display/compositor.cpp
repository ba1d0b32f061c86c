#include "display/compositor.hpp"

#include <algorithm>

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

// Fills `extent` of the picture's `rows`.
void stretch(const image::Surface& image, Rotation preTransform, const transfer::StridedView& rows,
             UprightExtent extent) {
  // The picture's pixels, addressed as the image's are.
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
}

image::Surface cropped(image::Surface image, NativeRect rect) {
  image.data = image.at(rect.left, rect.top);
  image.width = rect.width();
  image.height = rect.height();
  return image;
}

}  // namespace

std::span<const VkFormat> surfaceFormats() {
  static constexpr VkFormat kFormats[] = {VK_FORMAT_B8G8R8A8_UNORM,           VK_FORMAT_B8G8R8A8_SRGB,
                                          VK_FORMAT_R8G8B8A8_UNORM,           VK_FORMAT_R8G8B8A8_SRGB,
                                          VK_FORMAT_A2B10G10R10_UNORM_PACK32, VK_FORMAT_R5G6B5_UNORM_PACK16};
  return kFormats;
}

void compose(image::Surface image, Rotation preTransform, UprightExtent extent, ComposedFrame& picture,
             const Scaling& scaling) {
  picture.extent = extent;
  picture.pixels.resize(size_t(extent.width) * extent.height);
  compose(image, preTransform, extent, picture.pixels.data(), scaling);
}

void compose(image::Surface image, Rotation preTransform, UprightExtent extent, uint32_t* pixels,
             const Scaling& scaling) {
  image.format = asStored(image.format);
  const std::span picture(pixels, size_t(extent.width) * extent.height);
  const UprightExtent whole = preTransform.toUpright(NativeExtent{int32_t(image.width), int32_t(image.height)});
  const UprightRect screen = UprightRect::of({}, extent);
  const UprightRect placed = scaling.place(whole, extent);
  const UprightRect visible = placed.intersect(screen);
  const UprightExtent size{visible.width(), visible.height()};
  if (visible != screen) std::ranges::fill(picture, 0);
  if (visible != placed) {
    const UprightRect part = UprightRect::of({visible.left - placed.left, visible.top - placed.top}, size);
    image = cropped(image, preTransform.toNative(part, whole));
  }
  const transfer::StridedView rows{reinterpret_cast<std::byte*>(pixels), 4, ptrdiff_t{4} * extent.width};
  stretch(image, preTransform, rows.from(visible.left, visible.top), size);
  for (uint32_t& pixel : picture) pixel |= kOpaque;
}

bool isComposed(const image::Surface& image, Rotation preTransform, UprightExtent extent) {
  return asStored(image.format) == kComposedFormat && preTransform == Rotation() &&
         extent == UprightExtent{int32_t(image.width), int32_t(image.height)};
}

}  // namespace swivel::display

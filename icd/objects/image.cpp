#include "icd/objects/image.hpp"

#include <fmt/core.h>

#include "base/errors.hpp"
#include "icd/chain.hpp"
#include "icd/failure.hpp"
#include "icd/objects/bind_status.hpp"
#include "icd/objects/capabilities.hpp"
#include "icd/objects/device.hpp"
#include "icd/objects/device_memory.hpp"
#include "icd/objects/image_support.hpp"
#include "icd/sparse/sparse_space.hpp"
#include "icd/wsi/swapchain.hpp"
#include "texture/sampling/views.hpp"

namespace swivel::icd {
namespace {

image::ImageShape shapeOf(const VkImageCreateInfo& info) {
  if (!image::formatInfo(info.format).known()) {
    throw InvalidUsage("VUID-VkImageCreateInfo-imageCreateMaxMipLevels-02251",
                       fmt::format("format {} is not supported; ask vkGetPhysicalDeviceImageFormatProperties first",
                                   int(info.format)));
  }
  const auto within = [](uint32_t value, uint32_t limit) { return value >= 1 && value <= limit; };
  const auto [width, height, depth] = info.extent;
  if (!within(width, kMaxImageSize) || !within(height, kMaxImageSize) || !within(depth, kMaxImageSize3D) ||
      !within(info.arrayLayers, kMaxImageLayers) || info.mipLevels == 0 || !(info.samples & kSampleCounts)) {
    throw InvalidUsage("VUID-VkImageCreateInfo-extent-02252",
                       fmt::format("no image can be {}x{}x{} with {} layers, {} levels and {} samples; keep each "
                                   "between 1 and what vkGetPhysicalDeviceImageFormatProperties gives",
                                   width, height, depth, info.arrayLayers, info.mipLevels, int(info.samples)));
  }
  if (!allowsSparseFlags(image::formatInfo(info.format), info.imageType, info.tiling, info.flags)) {
    throw InvalidUsage(
        "VUID-VkImageCreateInfo-imageCreateMaxMipLevels-02251",
        "such an image cannot have these sparse flags; ask vkGetPhysicalDeviceImageFormatProperties first");
  }
  return {.type = info.imageType,
          .format = info.format,
          .extent = info.extent,
          .levels = info.mipLevels,
          .layers = info.arrayLayers,
          .samples = uint32_t(info.samples),
          .tiling = info.tiling,
          .disjoint = (info.flags & VK_IMAGE_CREATE_DISJOINT_BIT) && image::formatInfo(info.format).isMultiPlanar()};
}

// The memory range of a disjoint image that a chained PlaneInfo selects.
template <typename PlaneInfo, typename Info>
uint32_t rangeNamedBy(const Info& info, const Image& image) {
  const auto* plane = findChained<PlaneInfo>(info);
  return plane ? image.layout().rangeOf(plane->planeAspect) : 0;
}

void fillImageRequirements(const Device& device, const image::Image& image, uint32_t range, VkImageCreateFlags flags,
                           VkMemoryRequirements2& requirements) {
  const bool isSparse = flags & VK_IMAGE_CREATE_SPARSE_BINDING_BIT;
  const bool hasTiles = flags & VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT;
  fillMemoryRequirements(hasTiles ? sparse::TileLayout(image).blockCount() * sparse::kBlockBytes : image.size(range),
                         isSparse ? sparse::kBlockBytes : kMemoryAlignment,
                         memoryTypeBits(device, isSparse && !hasTiles), requirements);
}

void bindRange(Image& image, uint32_t range, const DeviceMemory& memory, VkDeviceSize offset) {
  if (image.sparse())
    throw InvalidUsage("VUID-vkBindImageMemory-image-01045", "the image is sparse; use vkQueueBindSparse");
  memory.holdsResources = true;
  if (image.layout().size(range) > kMaxAddressableSize) throw Failure{VK_ERROR_OUT_OF_DEVICE_MEMORY};
  image.bind(memory.placeResource(offset, image.layout().size(range), "VUID-vkBindImageMemory-size-01049"), range,
             memory.id());
}

void fillSubresourceLayout(const image::Image& image, const VkImageSubresource& subresource,
                           VkSubresourceLayout2& layout) {
  if (subresource.mipLevel >= image.shape().levels) {
    throw InvalidUsage(
        "VUID-vkGetImageSubresourceLayout-mipLevel-01716",
        fmt::format("mipLevel is {}; keep it below the image's {} levels", subresource.mipLevel, image.shape().levels));
  }
  layout.subresourceLayout = image.subresourceLayout(subresource);
  // With VK_HOST_IMAGE_COPY_MEMCPY_BIT, host memory holds packed rows, as it does without.
  if (auto* packed = findChained<VkSubresourceHostMemcpySize>(layout)) {
    const image::Surface level = image.surface(subresource.aspectMask, subresource.mipLevel);
    const image::FormatInfo& format = image::formatInfo(level.format);
    packed->size = divideRoundingUp<VkDeviceSize>(level.width, format.blockWidth) * format.blockBytes *
                   divideRoundingUp<VkDeviceSize>(level.height, format.blockHeight) * level.samples *
                   image.extentOf(subresource.aspectMask, subresource.mipLevel).depth;
  }
}

bool isOptimalAttachment(const VkImageCreateInfo& info) {
  constexpr VkImageUsageFlags kAttachments =
      VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT |
      VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT |
      VK_IMAGE_USAGE_ATTACHMENT_FEEDBACK_LOOP_BIT_EXT | VK_IMAGE_USAGE_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR;
  return info.tiling != VK_IMAGE_TILING_LINEAR && (info.usage & kAttachments) != 0;
}

}  // namespace

// An image of any size can be created, but only one that routines can address is bound to memory.
static_assert(kMaxAddressableSize <= texture::kMaxImageBytes);

Image::Image(const VkImageCreateInfo& info, bool maintenance9)
    : flags_(info.flags),
      layout_(shapeOf(info)),
      usage_(info.usage),
      transitionsBySlice_(maintenance9 && (info.flags & VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT)),
      needsOwnershipTransfers_(info.sharingMode == VK_SHARING_MODE_EXCLUSIVE &&
                               (!maintenance9 || isOptimalAttachment(info))) {}

void Image::bind(std::byte* memory, uint32_t range, ResourceId owner) {
  layout_.bind(memory, range);
  registration_.update([&](Resource& resource) { resource.parents[range] = owner; });
  checkBound(*this, range, memory);
}

void Image::bind(std::shared_ptr<const SparseStorage> storage) {
  sparse_ = std::move(storage);
  if (sparse_->image) layout_.setResidency(sparse_->image->residency());
  bind(sparse_->memory().data(), 0, sparse_->memory().id());
}

VkImageSubresourceRange Image::resolve(VkImageSubresourceRange range) const {
  if (range.levelCount == VK_REMAINING_MIP_LEVELS) range.levelCount = layout_.shape().levels - range.baseMipLevel;
  if (range.layerCount == VK_REMAINING_ARRAY_LAYERS) range.layerCount = layout_.shape().layers - range.baseArrayLayer;
  return range;
}

VkResult CreateImage(Device& device, const VkImageCreateInfo& info, const VkAllocationCallbacks* allocator,
                     VkImage& image) {
  std::shared_ptr<const SparseStorage> storage = SparseStorage::of(device, shapeOf(info), info.flags);
  create(device, allocator, image, info, device.hasFeature("maintenance9"));
  if (storage) objectOf(image)->bind(std::move(storage));
  return VK_SUCCESS;
}

void DestroyImage(Device&, Image* image, const VkAllocationCallbacks*) { destroy(image); }

void GetDeviceImageMemoryRequirements(Device& device, const VkDeviceImageMemoryRequirements& info,
                                      VkMemoryRequirements2& requirements) {
  const image::Image layout(shapeOf(*info.pCreateInfo));
  fillImageRequirements(device, layout, layout.rangeOf(info.planeAspect), info.pCreateInfo->flags, requirements);
}

void GetImageMemoryRequirements2(Device& device, const VkImageMemoryRequirementsInfo2& info,
                                 VkMemoryRequirements2& requirements) {
  const Image& image = *objectOf(info.image);
  fillImageRequirements(device, image.layout(), rangeNamedBy<VkImagePlaneMemoryRequirementsInfo>(info, image),
                        image.flags(), requirements);
}

void GetImageMemoryRequirements(Device& device, Image& image, VkMemoryRequirements& requirements) {
  VkMemoryRequirements2 extended{};
  GetImageMemoryRequirements2(device, {.image = handleOf(&image)}, extended);
  requirements = extended.memoryRequirements;
}

VkResult BindImageMemory(Device&, Image& image, DeviceMemory& memory, VkDeviceSize offset) {
  bindRange(image, 0, memory, offset);
  return VK_SUCCESS;
}

VkResult BindImageMemory2(Device& device, std::span<const VkBindImageMemoryInfo> infos) {
  return bindEach(device, "vkBindImageMemory2", infos, [](const VkBindImageMemoryInfo& info) {
    Image& image = *objectOf(info.image);
    if (const auto* alias = findChained<VkBindImageMemorySwapchainInfoKHR>(info); alias && alias->swapchain) {
      image.bind(objectOf(alias->swapchain)->memoryOf(alias->imageIndex, image.layout().size()));
    } else {
      bindRange(image, rangeNamedBy<VkBindImagePlaneMemoryInfo>(info, image), *objectOf(info.memory),
                info.memoryOffset);
    }
  });
}

void GetImageSubresourceLayout2(Device&, Image& image, const VkImageSubresource2& subresource,
                                VkSubresourceLayout2& layout) {
  fillSubresourceLayout(image.layout(), subresource.imageSubresource, layout);
}

void GetDeviceImageSubresourceLayout(Device&, const VkDeviceImageSubresourceInfo& info, VkSubresourceLayout2& layout) {
  fillSubresourceLayout(image::Image(shapeOf(*info.pCreateInfo)), info.pSubresource->imageSubresource, layout);
}

void GetImageSubresourceLayout(Device&, Image& image, const VkImageSubresource& subresource,
                               VkSubresourceLayout& layout) {
  VkSubresourceLayout2 extended{};
  fillSubresourceLayout(image.layout(), subresource, extended);
  layout = extended.subresourceLayout;
}

}  // namespace swivel::icd

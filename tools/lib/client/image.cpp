#include "tools/lib/client/image.hpp"

#include <algorithm>
#include <bit>

#include "tools/lib/client/buffer.hpp"
#include "tools/lib/client/commands.hpp"

namespace swivel::client {
namespace {

constexpr VkImageUsageFlags kTransferUsage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT;

VkImageUsageFlags defaultUsage(const Device& device, const ImageInfo& info) {
  const VkFormatFeatureFlags features = device.formatFeatures(info.format, info.tiling);
  VkImageUsageFlags usage = kTransferUsage;
  if (features & VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT) usage |= VK_IMAGE_USAGE_SAMPLED_BIT;
  if (features & VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT) usage |= VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT;
  if (features & VK_FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT) usage |= VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT;
  return usage;
}

VkImageViewType wholeViewType(const ImageInfo& info) {
  if (info.type == VK_IMAGE_TYPE_3D) return VK_IMAGE_VIEW_TYPE_3D;
  if (info.type == VK_IMAGE_TYPE_1D) return info.layers > 1 ? VK_IMAGE_VIEW_TYPE_1D_ARRAY : VK_IMAGE_VIEW_TYPE_1D;
  if (info.flags & VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT) {
    return info.layers > 6 ? VK_IMAGE_VIEW_TYPE_CUBE_ARRAY : VK_IMAGE_VIEW_TYPE_CUBE;
  }
  return info.layers > 1 ? VK_IMAGE_VIEW_TYPE_2D_ARRAY : VK_IMAGE_VIEW_TYPE_2D;
}

// The copy region that covers a slice.
struct SliceRegion {
  VkCopyCommandTransformInfoQCOM transform;
  VkBufferImageCopy2 copy;

  SliceRegion(const Image& image, const Slice& slice) {
    const VkImageAspectFlags aspects = aspectsOf(image.info().format);
    const VkExtent2D upright = rotated(image.extent(slice.level), slice.degrees);
    const VkOffset2D pivot = pivotOf(image.extent(slice.level), slice.degrees);
    transform = {VK_STRUCTURE_TYPE_COPY_COMMAND_TRANSFORM_INFO_QCOM, nullptr, transformOf(slice.degrees)};
    copy = {.sType = VK_STRUCTURE_TYPE_BUFFER_IMAGE_COPY_2,
            .pNext = &transform,
            .imageSubresource = {slice.aspect ? slice.aspect : aspects & -aspects, slice.level, slice.layer, 1},
            .imageOffset = {pivot.x, pivot.y, 0},
            .imageExtent = {upright.width, upright.height, std::max(image.info().depth >> slice.level, 1U)}};
  }
  SliceRegion(const SliceRegion&) = delete;

  // For Vulkan 1.0's commands, which every driver has.
  VkBufferImageCopy unrotated() const { return {0, 0, 0, copy.imageSubresource, copy.imageOffset, copy.imageExtent}; }
};

}  // namespace

VkImageAspectFlags aspectsOf(VkFormat format) {
  if (format < VK_FORMAT_D16_UNORM || format > VK_FORMAT_D32_SFLOAT_S8_UINT) return VK_IMAGE_ASPECT_COLOR_BIT;
  if (format < VK_FORMAT_S8_UINT) return VK_IMAGE_ASPECT_DEPTH_BIT;
  return VK_IMAGE_ASPECT_STENCIL_BIT | (format == VK_FORMAT_S8_UINT ? 0 : VK_IMAGE_ASPECT_DEPTH_BIT);
}

uint32_t texelSizeOf(VkFormat format, VkImageAspectFlags aspect) {
  // The enumeration keeps formats of one size together: each entry is the last of such a run.
  static constexpr std::pair<VkFormat, uint32_t> kRuns[] = {
      {VK_FORMAT_R4G4_UNORM_PACK8, 1},
      {VK_FORMAT_A1R5G5B5_UNORM_PACK16, 2},
      {VK_FORMAT_R8_SRGB, 1},
      {VK_FORMAT_R8G8_SRGB, 2},
      {VK_FORMAT_B8G8R8_SRGB, 3},
      {VK_FORMAT_A2B10G10R10_SINT_PACK32, 4},
      {VK_FORMAT_R16_SFLOAT, 2},
      {VK_FORMAT_R16G16_SFLOAT, 4},
      {VK_FORMAT_R16G16B16_SFLOAT, 6},
      {VK_FORMAT_R16G16B16A16_SFLOAT, 8},
      {VK_FORMAT_R32_SFLOAT, 4},
      {VK_FORMAT_R32G32_SFLOAT, 8},
      {VK_FORMAT_R32G32B32_SFLOAT, 12},
      {VK_FORMAT_R32G32B32A32_SFLOAT, 16},
      {VK_FORMAT_R64_SFLOAT, 8},
      {VK_FORMAT_R64G64_SFLOAT, 16},
      {VK_FORMAT_R64G64B64_SFLOAT, 24},
      {VK_FORMAT_R64G64B64A64_SFLOAT, 32},
      {VK_FORMAT_E5B9G9R9_UFLOAT_PACK32, 4},
      {VK_FORMAT_D16_UNORM, 2},
      {VK_FORMAT_D32_SFLOAT, 4},
      {VK_FORMAT_S8_UINT, 1},
      {VK_FORMAT_D16_UNORM_S8_UINT, 2},
      {VK_FORMAT_D32_SFLOAT_S8_UINT, 4},
  };
  if (aspect == VK_IMAGE_ASPECT_STENCIL_BIT) return 1;
  for (const auto& [last, size] : kRuns) {
    if (format <= last) return size;
  }
  throw VulkanError(VK_ERROR_FORMAT_NOT_SUPPORTED, "find the size of a texel");
}

Image::Image(const Device& device, const ImageInfo& info) : device_(&device), info_(info) {
  if (info_.usage == 0) info_.usage = defaultUsage(device, info);
  handle_ = create(device, vkCreateImage, vkDestroyImage,
                   {.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                    .flags = info.flags,
                    .imageType = info.type,
                    .format = info.format,
                    .extent = {info.extent.width, info.extent.height, info.depth},
                    .mipLevels = info.levels,
                    .arrayLayers = info.layers,
                    .samples = info.samples,
                    .tiling = info.tiling,
                    .usage = info_.usage});
  if (!(info.flags & VK_IMAGE_CREATE_SPARSE_BINDING_BIT)) {
    VkMemoryRequirements requirements{};
    vkGetImageMemoryRequirements(device, handle_, &requirements);
    memory_ = device.allocate(requirements);
    check(vkBindImageMemory(device, handle_, memory_, 0), "bind an image's memory");
  }
  if (info_.usage & ~(kTransferUsage | VK_IMAGE_USAGE_HOST_TRANSFER_BIT))
    view_ = createView(wholeViewType(info), wholeRange());

  const VkImageMemoryBarrier toGeneral{.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                       .newLayout = VK_IMAGE_LAYOUT_GENERAL,
                                       .image = handle_,
                                       .subresourceRange = wholeRange()};
  device.run([&](VkCommandBuffer commands) {
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0, nullptr,
                         0, nullptr, 1, &toGeneral);
  });
}

VkExtent2D Image::extent(uint32_t level) const {
  return {std::max(info_.extent.width >> level, 1U), std::max(info_.extent.height >> level, 1U)};
}

Owned<VkImageView> Image::createView(VkImageViewType type, const VkImageSubresourceRange& range, VkFormat format,
                                     VkComponentMapping components) const {
  return create(*device_, vkCreateImageView, vkDestroyImageView,
                {.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                 .image = handle_,
                 .viewType = type,
                 .format = format == VK_FORMAT_UNDEFINED ? info_.format : format,
                 .components = components,
                 .subresourceRange = range});
}

void Image::copyFrom(VkCommandBuffer commands, VkBuffer buffer, const Slice& slice) const {
  const SliceRegion region(*this, slice);
  if (slice.degrees == 0) {
    const VkBufferImageCopy copy = region.unrotated();
    return vkCmdCopyBufferToImage(commands, buffer, handle_, VK_IMAGE_LAYOUT_GENERAL, 1, &copy);
  }
  const VkCopyBufferToImageInfo2 info{VK_STRUCTURE_TYPE_COPY_BUFFER_TO_IMAGE_INFO_2,
                                      nullptr,
                                      buffer,
                                      handle_,
                                      VK_IMAGE_LAYOUT_GENERAL,
                                      1,
                                      &region.copy};
  SWIVEL_COMMAND(*device_, vkCmdCopyBufferToImage2)(commands, &info);
}

void Image::copyTo(VkCommandBuffer commands, VkBuffer buffer, const Slice& slice) const {
  const SliceRegion region(*this, slice);
  if (slice.degrees == 0) {
    const VkBufferImageCopy copy = region.unrotated();
    return vkCmdCopyImageToBuffer(commands, handle_, VK_IMAGE_LAYOUT_GENERAL, buffer, 1, &copy);
  }
  const VkCopyImageToBufferInfo2 info{VK_STRUCTURE_TYPE_COPY_IMAGE_TO_BUFFER_INFO_2,
                                      nullptr,
                                      handle_,
                                      VK_IMAGE_LAYOUT_GENERAL,
                                      buffer,
                                      1,
                                      &region.copy};
  SWIVEL_COMMAND(*device_, vkCmdCopyImageToBuffer2)(commands, &info);
}

void Image::upload(std::span<const uint8_t> bytes, const Slice& slice) const {
  const Buffer staging(*device_, bytes.size());
  std::ranges::copy(bytes, staging.mapped().begin());
  device_->run([&](VkCommandBuffer commands) { copyFrom(commands, staging, slice); });
}

Picture Image::readBack(const Slice& slice) const {
  const SliceRegion region(*this, slice);
  const VkExtent3D extent = region.copy.imageExtent;
  const uint32_t texelSize = texelSizeOf(info_.format, region.copy.imageSubresource.aspectMask);
  const Buffer staging(*device_, size_t{extent.width} * extent.height * extent.depth * texelSize);
  device_->run([&](VkCommandBuffer commands) { copyTo(commands, staging, slice); });
  return {extent.width, extent.height * extent.depth, texelSize, staging.read()};
}

void Image::generateMipmaps() const {
  const auto farCorner = [&](uint32_t level) {
    return VkOffset3D{int32_t(extent(level).width), int32_t(extent(level).height),
                      int32_t(std::max(info_.depth >> level, 1U))};
  };
  device_->run([&](VkCommandBuffer commands) {
    for (uint32_t level = 1; level < info_.levels; ++level) {
      const VkImageBlit blit{{VK_IMAGE_ASPECT_COLOR_BIT, level - 1, 0, info_.layers},
                             {{}, farCorner(level - 1)},
                             {VK_IMAGE_ASPECT_COLOR_BIT, level, 0, info_.layers},
                             {{}, farCorner(level)}};
      vkCmdBlitImage(commands, handle_, VK_IMAGE_LAYOUT_GENERAL, handle_, VK_IMAGE_LAYOUT_GENERAL, 1, &blit,
                     VK_FILTER_LINEAR);
      barrier(commands);
    }
  });
}

Image createTexture(const Device& device, const Picture& picture, VkFormat format) {
  Image texture(device, {.format = format,
                         .extent = {picture.width, picture.height},
                         .levels = uint32_t(std::bit_width(std::max(picture.width, picture.height))),
                         .usage = kTransferUsage | VK_IMAGE_USAGE_SAMPLED_BIT});
  texture.upload(picture.bytes);
  texture.generateMipmaps();
  return texture;
}

VkSamplerCreateInfo samplerInfo(VkFilter filter, VkSamplerAddressMode addressMode) {
  return {.sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO,
          .magFilter = filter,
          .minFilter = filter,
          .mipmapMode = filter == VK_FILTER_NEAREST ? VK_SAMPLER_MIPMAP_MODE_NEAREST : VK_SAMPLER_MIPMAP_MODE_LINEAR,
          .addressModeU = addressMode,
          .addressModeV = addressMode,
          .addressModeW = addressMode,
          .maxLod = VK_LOD_CLAMP_NONE};
}

Owned<VkSampler> createSampler(const Device& device, const VkSamplerCreateInfo& info) {
  return create(device, vkCreateSampler, vkDestroySampler, info);
}

}  // namespace swivel::client

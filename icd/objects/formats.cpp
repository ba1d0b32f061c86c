// What each format can be used for, derived from its entry in the format table.
#include <bit>

#include "icd/chain.hpp"
#include "icd/objects/capabilities.hpp"
#include "icd/objects/device_memory.hpp"
#include "icd/objects/image_support.hpp"
#include "icd/objects/instance.hpp"
#include "icd/profile/profile.hpp"
#include "image/layout.hpp"
#include "ray/geometry.hpp"

namespace swivel::icd {
namespace {

using Features = VkFormatFeatureFlags2;
using image::FormatInfo;
using image::Numeric;

constexpr Features kTransfer = VK_FORMAT_FEATURE_2_TRANSFER_SRC_BIT | VK_FORMAT_FEATURE_2_TRANSFER_DST_BIT |
                               VK_FORMAT_FEATURE_2_HOST_IMAGE_TRANSFER_BIT |
                               VK_FORMAT_FEATURE_2_COPY_IMAGE_INDIRECT_DST_BIT_KHR;
constexpr Features kReadable = kTransfer | VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_BIT | VK_FORMAT_FEATURE_2_BLIT_SRC_BIT;
constexpr Features kFilterable =
    VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_FILTER_LINEAR_BIT | VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_FILTER_MINMAX_BIT;
constexpr Features kCubic = VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_FILTER_CUBIC_BIT;
constexpr Features kWithoutFormat =
    VK_FORMAT_FEATURE_2_STORAGE_READ_WITHOUT_FORMAT_BIT | VK_FORMAT_FEATURE_2_STORAGE_WRITE_WITHOUT_FORMAT_BIT;
constexpr Features kAttachment =
    VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BIT | VK_FORMAT_FEATURE_2_DEPTH_STENCIL_ATTACHMENT_BIT;

constexpr Features kConvertible = VK_FORMAT_FEATURE_2_MIDPOINT_CHROMA_SAMPLES_BIT |
                                  VK_FORMAT_FEATURE_2_COSITED_CHROMA_SAMPLES_BIT |
                                  VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_YCBCR_CONVERSION_LINEAR_FILTER_BIT |
                                  VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_YCBCR_CONVERSION_SEPARATE_RECONSTRUCTION_FILTER_BIT;

constexpr VkImageCreateFlags kSparse =
    VK_IMAGE_CREATE_SPARSE_BINDING_BIT | VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT | VK_IMAGE_CREATE_SPARSE_ALIASED_BIT;

// The specification's "Formats Requiring Sampler Y'CbCr Conversion", except the one that VK_EXT_rgba10x6_formats
// exempts.
bool needsConversion(const FormatInfo& format) {
  return format.isMultiPlanar() || format.hasTexelPairs() ||
         format.format == VK_FORMAT_R12X4G12X4B12X4A12X4_UNORM_4PACK16;
}

bool isWideInteger(const FormatInfo& format) { return image::splitIntoWords(format.format) != format.format; }

bool isScaled(const FormatInfo& format) {
  return format.numeric == Numeric::Uscaled || format.numeric == Numeric::Sscaled;
}

// Uncompressed colour whose channels fit a shader's 32-bit values.
bool isPlainColor(const FormatInfo& format) {
  return format.aspects == VK_IMAGE_ASPECT_COLOR_BIT && !format.isCompressed() && !needsConversion(format) &&
         !format.hasWideChannels();
}

bool isRenderable(const FormatInfo& format) { return std::has_single_bit(format.blockBytes) && !format.sharedExponent; }
// SPIR-V has no image format for sRGB, or for signed integers of 10 bits.
bool isStorable(const FormatInfo& format) {
  const bool signedTens = format.numeric == Numeric::Sint && format.channels[0].bits == 10;
  return isRenderable(format) && format.numeric != Numeric::Srgb && !signedTens;
}
bool hasAtomics(const FormatInfo& format) {
  return format.format == VK_FORMAT_R32_UINT || format.format == VK_FORMAT_R32_SINT ||
         format.format == VK_FORMAT_R32_SFLOAT;
}

Features colorFeatures(const FormatInfo& format) {
  Features features = kReadable | VK_FORMAT_FEATURE_2_BLIT_DST_BIT;
  if (!format.isInteger()) features |= kFilterable | kCubic;
  if (format.numeric == Numeric::Unorm) features |= kConvertible;
  if (isRenderable(format)) features |= VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BIT;
  if (isRenderable(format) && !format.isInteger()) features |= VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BLEND_BIT;
  if (isStorable(format)) features |= VK_FORMAT_FEATURE_2_STORAGE_IMAGE_BIT | kWithoutFormat;
  if (hasAtomics(format)) features |= VK_FORMAT_FEATURE_2_STORAGE_IMAGE_ATOMIC_BIT;
  // Direct3D's shadow maps come in these colour formats.
  if (format.format == VK_FORMAT_R16_UNORM || format.format == VK_FORMAT_R32_SFLOAT)
    features |= VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_DEPTH_COMPARISON_BIT;
  if (format.format == VK_FORMAT_R8_UINT) features |= VK_FORMAT_FEATURE_2_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR;
  if (format.format == VK_FORMAT_R8G8_UNORM) features |= VK_FORMAT_FEATURE_2_FRAGMENT_DENSITY_MAP_BIT_EXT;
  return features;
}

Features depthStencilFeatures(const FormatInfo& format) {
  Features features = kReadable | VK_FORMAT_FEATURE_2_BLIT_DST_BIT | VK_FORMAT_FEATURE_2_DEPTH_STENCIL_ATTACHMENT_BIT;
  if (format.hasDepth()) {
    features |= kFilterable | VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_DEPTH_COMPARISON_BIT |
                VK_FORMAT_FEATURE_2_DEPTH_COPY_ON_COMPUTE_QUEUE_BIT_KHR |
                VK_FORMAT_FEATURE_2_DEPTH_COPY_ON_TRANSFER_QUEUE_BIT_KHR;
  }
  if (format.hasStencil()) {
    features |= VK_FORMAT_FEATURE_2_STENCIL_COPY_ON_COMPUTE_QUEUE_BIT_KHR |
                VK_FORMAT_FEATURE_2_STENCIL_COPY_ON_TRANSFER_QUEUE_BIT_KHR;
  }
  return features;
}

Features ownImageFeatures(const FormatInfo& format, VkImageTiling tiling) {
  if (isPlainColor(format)) return isScaled(format) ? 0 : colorFeatures(format);
  if (needsConversion(format)) {
    return kTransfer | VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_BIT | VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_FILTER_LINEAR_BIT |
           kConvertible | (format.isMultiPlanar() ? VK_FORMAT_FEATURE_2_DISJOINT_BIT : 0);
  }
  if (isWideInteger(format)) {
    return kTransfer | VK_FORMAT_FEATURE_2_STORAGE_IMAGE_BIT | VK_FORMAT_FEATURE_2_STORAGE_IMAGE_ATOMIC_BIT |
           kWithoutFormat;
  }
  if (format.hasWideChannels()) return kTransfer;
  // As on most GPUs, compressed formats need optimal tiling.
  if (tiling != VK_IMAGE_TILING_OPTIMAL) return 0;
  if (format.isCompressed()) return kReadable | kFilterable | kCubic;
  return format.hasDepth() || format.hasStencil() ? depthStencilFeatures(format) : 0;
}

Features ownBufferFeatures(const FormatInfo& format) {
  if (isWideInteger(format)) {
    return VK_FORMAT_FEATURE_2_UNIFORM_TEXEL_BUFFER_BIT | VK_FORMAT_FEATURE_2_STORAGE_TEXEL_BUFFER_BIT |
           VK_FORMAT_FEATURE_2_STORAGE_TEXEL_BUFFER_ATOMIC_BIT | VK_FORMAT_FEATURE_2_VERTEX_BUFFER_BIT | kWithoutFormat;
  }
  if (format.hasWideChannels()) return VK_FORMAT_FEATURE_2_VERTEX_BUFFER_BIT;
  if (!isPlainColor(format)) return 0;
  if (isScaled(format)) return VK_FORMAT_FEATURE_2_VERTEX_BUFFER_BIT;
  if (format.numeric == Numeric::Srgb) return VK_FORMAT_FEATURE_2_UNIFORM_TEXEL_BUFFER_BIT;
  Features features = VK_FORMAT_FEATURE_2_VERTEX_BUFFER_BIT | VK_FORMAT_FEATURE_2_UNIFORM_TEXEL_BUFFER_BIT;
  if (isStorable(format)) features |= VK_FORMAT_FEATURE_2_STORAGE_TEXEL_BUFFER_BIT | kWithoutFormat;
  if (hasAtomics(format)) features |= VK_FORMAT_FEATURE_2_STORAGE_TEXEL_BUFFER_ATOMIC_BIT;
  return features;
}

Features imageFeatures(const FormatInfo& format, VkImageTiling tiling) {
  const Features own = ownImageFeatures(format, tiling);
  if (!profile::active) return own;
  const profile::FormatFeatures allowed = profile::active->featuresOf(format.format);
  return own & (tiling == VK_IMAGE_TILING_OPTIMAL ? allowed.optimal : allowed.linear);
}

Features bufferFeatures(const FormatInfo& format) {
  Features own = ownBufferFeatures(format);
  if ((own & VK_FORMAT_FEATURE_2_VERTEX_BUFFER_BIT) && ray::isVertexFormat(format))
    own |= VK_FORMAT_FEATURE_2_ACCELERATION_STRUCTURE_VERTEX_BUFFER_BIT_KHR;
  return profile::active ? own & profile::active->featuresOf(format.format).buffer : own;
}

// With EXTENDED_USAGE, an image may have any usage that one of its views' formats allows.
Features featuresOfAnyView(const FormatInfo& format, const VkPhysicalDeviceImageFormatInfo2& info) {
  Features features = imageFeatures(format, info.tiling);
  const bool hasPlainViews = isPlainColor(format) || format.hasWideChannels() || format.isMultiPlanar() ||
                             (info.flags & VK_IMAGE_CREATE_BLOCK_TEXEL_VIEW_COMPATIBLE_BIT);
  if (!(info.flags & VK_IMAGE_CREATE_EXTENDED_USAGE_BIT) || !hasPlainViews) return features;
  const uint32_t texelBytes = image::formatInfo(format.planeFormats[0]).blockBytes;
  for (const FormatInfo& view : image::knownFormats()) {
    if (isPlainColor(view) && view.blockBytes == texelBytes) features |= imageFeatures(view, info.tiling);
  }
  return features;
}

bool allowsUsage(Features features, VkImageUsageFlags usage) {
  constexpr struct {
    VkImageUsageFlags usage;
    Features anyOf;
  } kNeeds[] = {
      {VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT | VK_IMAGE_USAGE_HOST_TRANSFER_BIT, kTransfer},
      {VK_IMAGE_USAGE_SAMPLED_BIT, VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_BIT},
      {VK_IMAGE_USAGE_FRAGMENT_DENSITY_MAP_BIT_EXT, VK_FORMAT_FEATURE_2_FRAGMENT_DENSITY_MAP_BIT_EXT},
      {VK_IMAGE_USAGE_STORAGE_BIT, VK_FORMAT_FEATURE_2_STORAGE_IMAGE_BIT},
      {VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BIT},
      {VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT, VK_FORMAT_FEATURE_2_DEPTH_STENCIL_ATTACHMENT_BIT},
      {VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT, kAttachment},
      {VK_IMAGE_USAGE_ATTACHMENT_FEEDBACK_LOOP_BIT_EXT, VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_BIT},
      {VK_IMAGE_USAGE_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR,
       VK_FORMAT_FEATURE_2_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR},
  };
  for (const auto& need : kNeeds) {
    if (features & need.anyOf) usage &= ~need.usage;
  }
  return features != 0 && usage == 0;
}

VkExternalMemoryHandleTypeFlagBits handleTypeOf(const VkPhysicalDeviceImageFormatInfo2& info) {
  const auto* external = findChained<VkPhysicalDeviceExternalImageFormatInfo>(info);
  return external ? external->handleType : VkExternalMemoryHandleTypeFlagBits{};
}

bool isSupported(const FormatInfo& format, const VkPhysicalDeviceImageFormatInfo2& info) {
  // Any number may be given for an enumeration.
  if ((info.flags & VK_IMAGE_CREATE_PROTECTED_BIT) || uint32_t(info.type) > VK_IMAGE_TYPE_3D ||
      uint32_t(info.tiling) > VK_IMAGE_TILING_LINEAR)
    return false;
  if (!allowsSparseFlags(format, info.type, info.tiling, info.flags)) return false;
  if (handleTypeOf(info) && (info.flags & kSparse)) return false;
  if (handleTypeOf(info) && !externalMemoryProperties(handleTypeOf(info)).externalMemoryFeatures) return false;
  if (needsConversion(format) && info.type != VK_IMAGE_TYPE_2D) return false;
  if (format.isCompressed() && info.type == VK_IMAGE_TYPE_1D) return false;
  const auto* stencil = findChained<VkImageStencilUsageCreateInfo>(info);
  return allowsUsage(featuresOfAnyView(format, info), info.usage | (stencil ? stencil->stencilUsage : 0));
}

VkImageFormatProperties imageLimits(const FormatInfo& format, const VkPhysicalDeviceImageFormatInfo2& info) {
  const bool is3D = info.type == VK_IMAGE_TYPE_3D;
  const uint32_t size = is3D ? kMaxImageSize3D : kMaxImageSize;
  const bool multisampled = info.type == VK_IMAGE_TYPE_2D && info.tiling == VK_IMAGE_TILING_OPTIMAL &&
                            !(info.flags & VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT) &&
                            (imageFeatures(format, info.tiling) & kAttachment);
  return {.maxExtent = {size, info.type == VK_IMAGE_TYPE_1D ? 1 : size, is3D ? size : 1},
          .maxMipLevels = needsConversion(format) ? 1 : uint32_t(std::bit_width(size)),
          .maxArrayLayers = is3D ? 1 : kMaxImageLayers,
          .sampleCounts = multisampled ? kSampleCounts : 1,
          .maxResourceSize = info.flags & kSparse ? kMaxAddressableSize : VkDeviceSize{1} << 48};
}

const FormatInfo& offeredFormat(const PhysicalDevice& device, VkFormat format) {
  return image::formatInfo(device.instance().hides(format) ? VK_FORMAT_UNDEFINED : format);
}

}  // namespace

bool allowsSparseFlags(const FormatInfo& format, VkImageType type, VkImageTiling tiling, VkImageCreateFlags flags) {
  if (!(flags & kSparse)) return true;
  const auto isOffered = [](const char* feature) { return !profile::active || profile::active->hasFeature(feature); };
  if (!isOffered("sparseBinding") || !(flags & VK_IMAGE_CREATE_SPARSE_BINDING_BIT)) return false;
  if ((flags & VK_IMAGE_CREATE_DISJOINT_BIT) && format.isMultiPlanar()) return false;
  if (!(flags & VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT)) return true;
  // Only texels of these sizes have a standard tile.
  const uint32_t texelBytes = image::formatInfo(format.planeFormats[0]).blockBytes;
  return std::has_single_bit(texelBytes) && texelBytes <= 16 && !format.isMultiPlanar() && !format.hasTexelPairs() &&
         tiling == VK_IMAGE_TILING_OPTIMAL && type != VK_IMAGE_TYPE_1D &&
         isOffered(type == VK_IMAGE_TYPE_3D ? "sparseResidencyImage3D" : "sparseResidencyImage2D");
}

VkImageFormatProperties imageLimitsOf(const PhysicalDevice& device, const VkPhysicalDeviceImageFormatInfo2& info) {
  const FormatInfo& format = offeredFormat(device, info.format);
  if (!isSupported(format, info)) return {};
  VkImageFormatProperties limits = imageLimits(format, info);
  if (profile::active) profile::narrow(limits, info);
  return limits;
}

void GetPhysicalDeviceFormatProperties2(PhysicalDevice& device, VkFormat format, VkFormatProperties2& properties) {
  const FormatInfo& info = offeredFormat(device, format);
  const VkFormatProperties3 all{.linearTilingFeatures = imageFeatures(info, VK_IMAGE_TILING_LINEAR),
                                .optimalTilingFeatures = imageFeatures(info, VK_IMAGE_TILING_OPTIMAL),
                                .bufferFeatures = bufferFeatures(info)};
  const auto original = [](Features features) { return VkFormatFeatureFlags(features & 0x7FFFFFFF); };
  properties.formatProperties = {original(all.linearTilingFeatures), original(all.optimalTilingFeatures),
                                 original(all.bufferFeatures)};
  if (auto* extended = findChained<VkFormatProperties3>(properties)) assignKeepingChain(*extended, all);
  // Every attachment is resolved from the tile.
  if (auto* resolve = findChained<VkSubpassResolvePerformanceQueryEXT>(properties)) {
    resolve->optimal = (all.optimalTilingFeatures & kAttachment) != 0;
  }
}

void GetPhysicalDeviceFormatProperties(PhysicalDevice& device, VkFormat format, VkFormatProperties& properties) {
  VkFormatProperties2 extended{};
  GetPhysicalDeviceFormatProperties2(device, format, extended);
  properties = extended.formatProperties;
}

VkResult GetPhysicalDeviceImageFormatProperties2(PhysicalDevice& device, const VkPhysicalDeviceImageFormatInfo2& info,
                                                 VkImageFormatProperties2& properties) {
  const FormatInfo& format = offeredFormat(device, info.format);
  properties.imageFormatProperties = imageLimitsOf(device, info);
  const bool supported = properties.imageFormatProperties.maxResourceSize != 0;
  if (auto* external = findChained<VkExternalImageFormatProperties>(properties)) {
    external->externalMemoryProperties = externalMemoryProperties(handleTypeOf(info));
  }
  if (auto* ycbcr = findChained<VkSamplerYcbcrConversionImageFormatProperties>(properties)) {
    ycbcr->combinedImageSamplerDescriptorCount = 1;
  }
  if (auto* cubic = findChained<VkFilterCubicImageViewImageFormatPropertiesEXT>(properties)) {
    const auto* view = findChained<VkPhysicalDeviceImageViewImageFormatInfoEXT>(info);
    const bool isCube = view && (view->imageViewType == VK_IMAGE_VIEW_TYPE_CUBE ||
                                 view->imageViewType == VK_IMAGE_VIEW_TYPE_CUBE_ARRAY);
    cubic->filterCubic = cubic->filterCubicMinmax =
        supported && !isCube && (imageFeatures(format, info.tiling) & kCubic);
  }
  if (auto* hostCopy = findChained<VkHostImageCopyDevicePerformanceQuery>(properties)) {
    hostCopy->optimalDeviceAccess = hostCopy->identicalMemoryLayout = VK_TRUE;
  }
  return supported ? VK_SUCCESS : VK_ERROR_FORMAT_NOT_SUPPORTED;
}

VkResult GetPhysicalDeviceImageFormatProperties(PhysicalDevice& device, VkFormat format, VkImageType type,
                                                VkImageTiling tiling, VkImageUsageFlags usage, VkImageCreateFlags flags,
                                                VkImageFormatProperties& properties) {
  VkImageFormatProperties2 extended{};
  const VkResult result = GetPhysicalDeviceImageFormatProperties2(
      device, {.format = format, .type = type, .tiling = tiling, .usage = usage, .flags = flags}, extended);
  properties = extended.imageFormatProperties;
  return result;
}

}  // namespace swivel::icd

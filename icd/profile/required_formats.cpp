// What a profile has of formats without saying so.
#include <algorithm>

#include "base/text_file.hpp"
#include "icd/profile/profile.hpp"
#include "image/format.hpp"

namespace swivel::icd::profile {
namespace {

using Features = VkFormatFeatureFlags2;

constexpr Features kTransfer = VK_FORMAT_FEATURE_TRANSFER_SRC_BIT | VK_FORMAT_FEATURE_TRANSFER_DST_BIT;
constexpr Features kSampled = VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT | VK_FORMAT_FEATURE_BLIT_SRC_BIT | kTransfer;
constexpr Features kFiltered = kSampled | VK_FORMAT_FEATURE_SAMPLED_IMAGE_FILTER_LINEAR_BIT;
constexpr Features kDrawn = kSampled | VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT | VK_FORMAT_FEATURE_BLIT_DST_BIT;
constexpr Features kBlended = kFiltered | kDrawn | VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BLEND_BIT;
constexpr Features kStored = VK_FORMAT_FEATURE_STORAGE_IMAGE_BIT;
constexpr Features kDepth = VK_FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT;
constexpr Features kVertex = VK_FORMAT_FEATURE_VERTEX_BUFFER_BIT;
constexpr Features kTexels = VK_FORMAT_FEATURE_UNIFORM_TEXEL_BUFFER_BIT;
constexpr Features kRead = kVertex | kTexels;
constexpr Features kWritten = kRead | VK_FORMAT_FEATURE_STORAGE_TEXEL_BUFFER_BIT;

constexpr struct Requirement {
  Features optimal;
  Features buffer;
  std::string_view formats;
  // Null if every device must have them.
  const char* feature = nullptr;
} kRequirements[] = {
    {kFiltered, 0, "B4G4R4A4_UNORM_PACK16 E5B9G9R9_UFLOAT_PACK32"},
    {kFiltered, kTexels, "B10G11R11_UFLOAT_PACK32"},
    {kFiltered, kRead, "R8_SNORM R8G8_SNORM"},
    {kFiltered, kWritten, "A8B8G8R8_SNORM_PACK32"},
    {kFiltered | kStored, kWritten, "R8G8B8A8_SNORM"},
    {kBlended, 0, "R5G6B5_UNORM_PACK16 A1R5G5B5_UNORM_PACK16 R8G8B8A8_SRGB B8G8R8A8_SRGB A8B8G8R8_SRGB_PACK32"},
    {kBlended, kRead, "R8_UNORM R8G8_UNORM B8G8R8A8_UNORM A2B10G10R10_UNORM_PACK32 R16_SFLOAT R16G16_SFLOAT"},
    {kBlended, kWritten, "A8B8G8R8_UNORM_PACK32"},
    {kBlended | kStored, kWritten, "R8G8B8A8_UNORM R16G16B16A16_SFLOAT"},
    {kDrawn, kTexels, "A2B10G10R10_UINT_PACK32"},
    {kDrawn, kRead, "R8_UINT R8_SINT R8G8_UINT R8G8_SINT R16_UINT R16_SINT R16G16_UINT R16G16_SINT"},
    {kDrawn, kWritten, "A8B8G8R8_UINT_PACK32 A8B8G8R8_SINT_PACK32"},
    {kDrawn | kStored, kWritten,
     "R8G8B8A8_UINT R8G8B8A8_SINT R16G16B16A16_UINT R16G16B16A16_SINT R32_SFLOAT R32G32_UINT R32G32_SINT R32G32_SFLOAT "
     "R32G32B32A32_UINT R32G32B32A32_SINT R32G32B32A32_SFLOAT"},
    {kDrawn | kStored | VK_FORMAT_FEATURE_STORAGE_IMAGE_ATOMIC_BIT,
     kWritten | VK_FORMAT_FEATURE_STORAGE_TEXEL_BUFFER_ATOMIC_BIT, "R32_UINT R32_SINT"},
    {0, kVertex,
     "R16_UNORM R16_SNORM R16G16_UNORM R16G16_SNORM R16G16B16A16_UNORM R16G16B16A16_SNORM R32G32B32_UINT "
     "R32G32B32_SINT R32G32B32_SFLOAT"},
    {kSampled | kDepth, 0, "D16_UNORM"},
    {kSampled, 0, "D32_SFLOAT"},
    {kStored, 0,
     "R8_UNORM R8_SNORM R8_UINT R8_SINT R8G8_UNORM R8G8_SNORM R8G8_UINT R8G8_SINT A2B10G10R10_UNORM_PACK32 "
     "A2B10G10R10_UINT_PACK32 R16_UNORM R16_SNORM R16_UINT R16_SINT R16_SFLOAT R16G16_UNORM R16G16_SNORM R16G16_UINT "
     "R16G16_SINT R16G16_SFLOAT R16G16B16A16_UNORM R16G16B16A16_SNORM B10G11R11_UFLOAT_PACK32",
     "shaderStorageImageExtendedFormats"},
    {kFiltered, 0, "A4R4G4B4_UNORM_PACK16", "formatA4R4G4B4"},
    {kFiltered, 0, "A4B4G4R4_UNORM_PACK16", "formatA4B4G4R4"},
    {VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT | kTransfer | VK_FORMAT_FEATURE_COSITED_CHROMA_SAMPLES_BIT, 0,
     "G8_B8_R8_3PLANE_420_UNORM G8_B8R8_2PLANE_420_UNORM", "samplerYcbcrConversion"}};

std::string_view shortNameOf(const image::FormatInfo& format) {
  return std::string_view(format.name).substr(std::string_view("VK_FORMAT_").size());
}

const char* featureOfCompressed(const image::FormatInfo& format) {
  if (shortNameOf(format).starts_with("BC")) return "textureCompressionBC";
  return shortNameOf(format).starts_with("ASTC") ? "textureCompressionASTC_LDR" : "textureCompressionETC2";
}

void addRequirement(Profile& profile, const Requirement& requirement) {
  if (requirement.feature && !profile.hasFeature(requirement.feature)) return;
  const std::vector<std::string_view> names = split(requirement.formats, ' ');
  for (const image::FormatInfo& format : image::knownFormats()) {
    if (std::ranges::count(names, shortNameOf(format)) == 0) continue;
    profile.addFormat(format.format, {.optimal = requirement.optimal, .buffer = requirement.buffer});
  }
}

// Either of two formats must be a depth attachment. Phones have the first.
void addEither(Profile& profile, VkFormat first, VkFormat second) {
  if (!(profile.featuresOf(second).optimal & kDepth)) profile.addFormat(first, {.optimal = kDepth});
}

// Most files have only the 31 bits of VkFormatFeatureFlags, so the later ones follow from those.
Features withLaterBits(Features features) {
  constexpr Features kLater = ~Features{0x7FFFFFFF};
  constexpr Features kWithoutFormat =
      VK_FORMAT_FEATURE_2_STORAGE_READ_WITHOUT_FORMAT_BIT | VK_FORMAT_FEATURE_2_STORAGE_WRITE_WITHOUT_FORMAT_BIT;
  if (features == 0 || (features & kLater)) return features;
  const bool isStorable = features & (kStored | VK_FORMAT_FEATURE_STORAGE_TEXEL_BUFFER_BIT);
  return features | (isStorable ? kLater : kLater & ~kWithoutFormat);
}

}  // namespace

void addRequiredFormats(Profile& profile) {
  constexpr Features kAll = ~Features{0};
  const bool isSilent = profile.formats.empty();
  for (const image::FormatInfo& format : image::knownFormats()) {
    if (format.isCompressed() && !profile.hasFeature(featureOfCompressed(format))) continue;
    if (isSilent) profile.addFormat(format.format, {kAll, kAll, kAll});
    if (format.isCompressed()) profile.addFormat(format.format, {.optimal = kFiltered});
  }
  for (const Requirement& requirement : kRequirements) addRequirement(profile, requirement);
  addEither(profile, VK_FORMAT_X8_D24_UNORM_PACK32, VK_FORMAT_D32_SFLOAT);
  addEither(profile, VK_FORMAT_D24_UNORM_S8_UINT, VK_FORMAT_D32_SFLOAT_S8_UINT);
}

void addLaterFormatFeatures(Profile& profile) {
  for (auto& [format, features] : profile.formats) {
    features = {withLaterBits(features.linear), withLaterBits(features.optimal), withLaterBits(features.buffer)};
  }
}

}  // namespace swivel::icd::profile

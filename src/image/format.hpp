// The one table that describes every format.
#pragma once

#include <vulkan/vulkan_core.h>

#include <array>
#include <cstdint>
#include <span>

namespace swivel::image {

enum class Numeric : uint8_t { Unorm, Snorm, Uscaled, Sscaled, Uint, Sint, Ufloat, Sfloat, Srgb };
enum class Compression : uint8_t { None, Bc, Etc2, Eac, Astc };

// A run of bits in a little-endian texel. An absent channel has no bits.
struct Channel {
  uint8_t offset = 0;
  uint8_t bits = 0;
};

struct FormatInfo {
  VkFormat format = VK_FORMAT_UNDEFINED;
  const char* name = "VK_FORMAT_UNDEFINED";
  VkImageAspectFlags aspects = 0;
  uint8_t blockBytes = 0;
  uint8_t blockWidth = 1;
  uint8_t blockHeight = 1;
  // Of all channels, except that the alpha of an sRGB format is Unorm.
  Numeric numeric = Numeric::Unorm;
  // R, G, B, A. A depth-only or stencil-only format has its value in R. A compressed format has those of
  // `decoded`, and a multi-planar one has none.
  std::array<Channel, 4> channels{};
  bool sharedExponent = false;
  Compression compression = Compression::None;
  // What a compressed format's blocks decode to.
  VkFormat decoded = VK_FORMAT_UNDEFINED;
  // Planes are stored apart, each in a single-plane format. Depth is plane 0 of a combined format, and stencil plane 1.
  uint8_t planeCount = 1;
  std::array<VkFormat, 3> planeFormats{};
  // How much narrower and shorter planes 1 and 2 of a multi-planar colour format are.
  uint8_t chromaWidthDivisor = 1;
  uint8_t chromaHeightDivisor = 1;

  bool known() const { return aspects != 0; }
  bool isCompressed() const { return compression != Compression::None; }
  bool isInteger() const { return numeric == Numeric::Uint || numeric == Numeric::Sint; }
  bool hasDepth() const { return (aspects & VK_IMAGE_ASPECT_DEPTH_BIT) != 0; }
  bool hasStencil() const { return (aspects & VK_IMAGE_ASPECT_STENCIL_BIT) != 0; }
  bool isMultiPlanar() const { return planeCount > 1 && !hasDepth(); }
  // 4:2:2 in one plane: a block is two texels that share their chroma.
  bool hasTexelPairs() const { return blockWidth == 2; }
  bool hasWideChannels() const { return channels[0].bits == 64; }
  // 32-bit words that hold one texel.
  uint32_t wordCount() const { return (blockBytes + 3U) / 4U; }
  // The plane that holds one aspect, and its format.
  uint32_t planeOf(VkImageAspectFlags aspect) const;
  VkFormat formatOf(VkImageAspectFlags aspect) const { return planeFormats[planeOf(aspect)]; }
};

// Any value is safe: one that Swivel does not know gives an entry that is not known().
const FormatInfo& formatInfo(VkFormat format);
std::span<const FormatInfo> knownFormats();

// The unorm format that has the same bits as an uncompressed sRGB one. Any other format is itself.
inline VkFormat withoutSrgb(VkFormat format) {
  // Every such format is this far behind its unorm one.
  constexpr int kDistance = VK_FORMAT_R8_SRGB - VK_FORMAT_R8_UNORM;
  const FormatInfo& info = formatInfo(format);
  return info.numeric == Numeric::Srgb && !info.isCompressed() ? VkFormat(format - kDistance) : format;
}

// Shaders take a 64-bit integer texel as its low and high words. Any other format is itself.
inline VkFormat splitIntoWords(VkFormat format) {
  return format == VK_FORMAT_R64_UINT || format == VK_FORMAT_R64_SINT ? VK_FORMAT_R32G32_UINT : format;
}

}  // namespace swivel::image

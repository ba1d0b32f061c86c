// Image views and samplers in the form that routines read. Descriptors point at them.
// Each has a key, which code is specialised on, and data, which that code loads when it runs.
#pragma once

#include <bit>

#include "image/layout.hpp"

namespace swivel::shader {

// Routines address an image with 32-bit offsets, so Image::size() must not exceed this.
inline constexpr uint64_t kMaxImageBytes = uint64_t{1} << 32;
inline constexpr uint32_t kMaxTexelBufferElements = 1U << 27;
inline constexpr uint32_t kSubTexelBits = 8;
inline constexpr uint32_t kMipmapBits = 8;
inline constexpr float kMaxLodBias = 16;
inline constexpr float kMaxAnisotropy = 16;

struct ImageViewInfo {
  const image::Image* image = nullptr;
  VkImageViewType type = VK_IMAGE_VIEW_TYPE_2D;
  VkFormat format = VK_FORMAT_UNDEFINED;
  VkComponentMapping components{};
  // With VK_REMAINING_* resolved.
  VkImageSubresourceRange range{};
};

struct ViewKey {
  // Of the texels in memory: single-plane and uncompressed. Undefined stands for a null descriptor.
  VkFormat format = VK_FORMAT_UNDEFINED;
  // Four bits for each component: a VkComponentSwizzle other than IDENTITY.
  uint16_t swizzle = 0;
  bool singleLevel = false;
  // The view's own format has no alpha, though the format that it decodes to does.
  bool opaque = false;

  VkComponentSwizzle sourceOf(uint32_t component) const { return VkComponentSwizzle(swizzle >> 4 * component & 15); }
  uint64_t bits() const { return std::bit_cast<uint64_t>(*this); }
};

struct ImageView {
  // One entry for each lane, so that a table is one vector. Entries beyond the last level repeat it.
  using LevelTable = std::array<uint32_t, 16>;

  // The image is bound to memory.
  static ImageView ofImage(const ImageViewInfo& info);
  static ImageView ofBuffer(std::byte* data, size_t bytes, VkFormat format);

  ViewKey key;
  std::byte* data = nullptr;
  // From there to the end of the image.
  uint64_t readableBytes = 0;
  uint32_t levelCount = 0;
  uint32_t sampleCount = 0;
  uint32_t samplePitch = 0;
  // In texels. The third axis counts the slices of a 3D view, and the layers of any other.
  std::array<LevelTable, 3> extent{};
  // In bytes.
  LevelTable offset{};
  LevelTable rowPitch{};
  LevelTable slicePitch{};
  // An ir::HostFunction, for accesses that cannot be specialised in advance.
  void (*accessIndirectly)(uint64_t, uint64_t, uint64_t) = nullptr;
};

struct SamplerInfo {
  // pNext is not read.
  VkSamplerCreateInfo basic{};
  VkSamplerReductionMode reduction = VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE;
  VkClearColorValue customBorder{};
};

struct SamplerKey {
  // Which levels the sampler's LOD range can reach.
  enum class Levels : uint8_t { Base, Nearest, Linear };

  // VkSamplerAddressMode, for each axis.
  std::array<uint8_t, 3> addressModes{};
  // VkCompareOp.
  uint8_t compareOp = 0;
  // VkSamplerReductionMode.
  uint8_t reduction = 0;
  Levels levels = Levels::Base;
  // False stands for a null descriptor.
  bool present = false;
  uint8_t linearMagnification : 1 = 0;
  uint8_t linearMinification : 1 = 0;
  uint8_t anisotropic : 1 = 0;
  uint8_t unnormalized : 1 = 0;
  uint8_t seamlessCubes : 1 = 0;
  // There is no bias, and the LOD range ends at whole levels.
  uint8_t wholeLods : 1 = 0;
  uint8_t unusedBits : 2 = 0;

  uint64_t bits() const { return std::bit_cast<uint64_t>(*this); }
};
static_assert(std::has_unique_object_representations_v<ViewKey> &&
              std::has_unique_object_representations_v<SamplerKey>);

struct Sampler {
  static Sampler of(const SamplerInfo& info);

  SamplerKey key;
  float lodBias = 0;
  float minLod = 0;
  float maxLod = 0;
  float maxAnisotropy = 1;
  // Floats or integers, as bits.
  std::array<uint32_t, 4> border{};
};

}  // namespace swivel::shader

// Image views and samplers in the form that routines read. Descriptors point at them.
// Each has a key, which code is specialised on, and data, which that code loads when it runs.
#pragma once

#include <bit>
#include <memory>

#include "image/decode_cache.hpp"
#include "image/layout.hpp"
#include "texture/sampling/callee_list.hpp"

namespace swivel::texture {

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
  // Counted from the image's first level.
  float minLod = 0;
};

struct ViewKey {
  // The format of the texels in memory: uncompressed and, unless the view converts, single-plane. Undefined stands for
  // a null descriptor.
  VkFormat format = VK_FORMAT_UNDEFINED;
  // Four bits for each component: a VkComponentSwizzle other than IDENTITY.
  uint16_t swizzle = 0;
  uint16_t singleLevel : 1 = 0;
  // The view's own format has no alpha, though the format that it decodes to does.
  uint16_t opaque : 1 = 0;
  uint16_t isBuffer : 1 = 0;
  // The view's own format is compressed, so its texels are in pages of the decode cache.
  uint16_t paged : 1 = 0;
  // ImageView::lowestLevel is not zero.
  uint16_t hasMinLod : 1 = 0;
  // The view is the first plane of a ConvertedView, and the fields that follow are its Y'CbCr conversion.
  uint16_t converts : 1 = 0;
  // VkSamplerYcbcrModelConversion.
  uint16_t model : 3 = 0;
  uint16_t narrowRange : 1 = 0;
  uint16_t cositedX : 1 = 0;
  uint16_t cositedY : 1 = 0;
  uint16_t linearChroma : 1 = 0;
  // The resource is partially resident, and the view has `residency`.
  uint16_t sparse : 1 = 0;
  uint16_t unusedBits : 2 = 0;

  VkComponentSwizzle sourceOf(uint32_t component) const { return VkComponentSwizzle(swizzle >> 4 * component & 15); }
  uint64_t bits() const { return std::bit_cast<uint64_t>(*this); }
};

// The value for ViewKey::swizzle.
uint16_t packSwizzle(const VkComponentMapping& mapping);

struct ImageView {
  // One entry for each lane, so that a table is one vector. Entries beyond the last level repeat it.
  using LevelTable = std::array<uint32_t, 16>;

  // The image is bound to memory.
  static ImageView ofImage(const ImageViewInfo& info);
  // A partially resident buffer has `holes`, as Bindings does.
  static ImageView ofBuffer(std::byte* data, size_t bytes, VkFormat format, const uint32_t* holes = nullptr);
  // Call it after changing `extent`.
  void deriveFromExtents();

  ViewKey key;
  sampling::CalleeList callees;
  // For a paged view, the decode cache's slots.
  std::byte* data = nullptr;
  // From `data` to the end of the image.
  uint64_t readableBytes = 0;
  uint32_t levelCount = 0;
  uint32_t sampleCount = 0;
  uint32_t samplePitch = 0;
  // Shaders see no level before this one.
  uint32_t lowestLevel = 0;
  // In texels. The third axis counts the slices of a 3D view, and the layers of any other.
  std::array<LevelTable, 3> extent{};
  // Along x and y: the last texel, and the extent in sub-texel steps, as a float.
  std::array<LevelTable, 2> last{};
  std::array<LevelTable, 2> steps{};
  // How many rows have another after them in memory, even if that is not the level's.
  LevelTable pairedRows{};
  // In bytes or, for a paged view, in pages.
  LevelTable offset{};
  LevelTable rowPitch{};
  LevelTable slicePitch{};

  // For a paged view. Routines hold no host addresses, so they load the last three from here.
  std::shared_ptr<image::PageTable> pages;
  const void* pageEntries = nullptr;
  const void* decodeEpoch = nullptr;
  void (*readPaged)(uint64_t, uint64_t, uint64_t) = nullptr;

  // For a sparse view: the table of holes if it is a buffer's, and otherwise `holeView` (sparse/hole_view.hpp).
  const void* residency = nullptr;
  std::shared_ptr<const ImageView> holeView;
};

struct SamplerInfo {
  // pNext is not read.
  VkSamplerCreateInfo basic{};
  VkSamplerReductionMode reduction = VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE;
  VkClearColorValue customBorder{};
  VkCubicFilterWeightsQCOM cubicWeights = VK_CUBIC_FILTER_WEIGHTS_CATMULL_ROM_QCOM;
};

struct SamplerKey {
  // Which levels the sampler's LOD range can reach.
  enum class Levels : uint8_t { Base, Nearest, Linear };

  // Always zero: in a descriptor, this is where a buffer has its size.
  uint32_t notABuffer = 0;
  // Four bits for each axis: a VkSamplerAddressMode.
  uint16_t addressModes : 12 = 0;
  // VkCompareOp.
  uint16_t compareOp : 3 = 0;
  // False stands for a null descriptor.
  uint16_t present : 1 = 0;
  Levels levels : 2 = Levels::Base;
  // A cubic filter also counts as linear.
  uint8_t cubicMagnification : 1 = 0;
  uint8_t cubicMinification : 1 = 0;
  // VkCubicFilterWeightsQCOM.
  uint8_t cubicWeights : 2 = 0;
  uint8_t clampsToRange : 1 = 0;
  uint8_t unusedBit : 1 = 0;
  // VkSamplerReductionMode, without the range clamp.
  uint8_t reduction : 2 = 0;
  uint8_t linearMagnification : 1 = 0;
  uint8_t linearMinification : 1 = 0;
  uint8_t anisotropic : 1 = 0;
  uint8_t unnormalized : 1 = 0;
  uint8_t seamlessCubes : 1 = 0;
  // There is no bias, and both LOD limits are integers.
  uint8_t wholeLods : 1 = 0;

  bool hasCubicFilter() const { return cubicMagnification || cubicMinification; }
  VkSamplerAddressMode addressMode(uint32_t axis) const { return VkSamplerAddressMode(addressModes >> 4 * axis & 7); }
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

}  // namespace swivel::texture

// The device's features, properties and limits. Each property is stated once, in its core structure if it has one.
#pragma once

#include <vulkan/vulkan_core.h>

#include <span>
#include <string_view>
#include <vector>

namespace swivel::icd {

// The patch is that of the specification that Swivel follows, whichever headers built it.
inline constexpr uint32_t kApiVersion = VK_MAKE_API_VERSION(0, 1, 4, 341);
inline constexpr VkQueueFlags kQueueFlags = VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT;
// All queues are alike. The narrower families lead an application down its paths for asynchronous compute and uploads.
inline constexpr VkQueueFamilyProperties kQueueFamilies[] = {
    {kQueueFlags, 4, 64, {1, 1, 1}},
    {VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT, 2, 64, {1, 1, 1}},
    {VK_QUEUE_TRANSFER_BIT, 1, 64, {1, 1, 1}},
};
inline constexpr uint32_t kMaxImageSize = 16384;
inline constexpr uint32_t kMaxImageSize3D = 2048;
inline constexpr uint32_t kMaxImageLayers = 2048;
inline constexpr uint32_t kMaxPushDescriptors = 32;
inline constexpr uint32_t kMaxViews = 16;
// The most descriptors of each type, in a stage or a set.
inline constexpr uint32_t kMaxDescriptors = 1U << 20;
inline constexpr uint32_t kMaxInlineBlockBytes = 4096;
inline constexpr uint32_t kMaxBufferRange = 1U << 30;
inline constexpr VkSampleCountFlags kSampleCounts = 1 | 2 | 4 | 8;
// The alignment of device memory, and so of every resource.
inline constexpr VkDeviceSize kMemoryAlignment = 64;
inline constexpr VkDeviceSize kMaxAllocationSize = VkDeviceSize{1} << 32;
// The advertised limit. Offsets have 32 bits, and need headroom so that they do not wrap in the inactive lanes after
// one that accesses the last byte.
inline constexpr VkDeviceSize kMaxAddressableSize = kMaxAllocationSize - 65536;

struct CoreProperties {
  VkPhysicalDeviceVulkan11Properties vulkan11;
  VkPhysicalDeviceVulkan12Properties vulkan12;
  VkPhysicalDeviceVulkan13Properties vulkan13;
  VkPhysicalDeviceVulkan14Properties vulkan14;
};

const VkPhysicalDeviceProperties& deviceProperties();
// Their names, sorted. Fails with VK_ERROR_FEATURE_NOT_PRESENT, and names the feature, if one is not offered.
std::vector<std::string_view> requestedFeatures(const VkDeviceCreateInfo& info);

VkPhysicalDeviceFragmentShadingRatePropertiesKHR shadingRateProperties();

// Generated. Fills a structure whose members are all in the core ones, and returns false for any other.
bool fillFromCore(VkBaseOutStructure& out, const CoreProperties& core);
// Generated. The members of a feature structure, in order; empty for any other type.
std::span<const char* const> featureNames(VkStructureType type);

}  // namespace swivel::icd

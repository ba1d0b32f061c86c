// Queries about the physical device, other than its features, properties and formats.
#include "base/os/process_limits.hpp"
#include "icd/chain.hpp"
#include "icd/dispatch.hpp"
#include "icd/object.hpp"
#include "icd/objects/capabilities.hpp"
#include "icd/objects/device_memory.hpp"

namespace swivel::icd {
namespace {

constexpr VkQueueFamilyProperties kQueueFamily{
    .queueFlags = VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT,
    .queueCount = kQueueCount,
    .timestampValidBits = 64,
    .minImageTransferGranularity = {1, 1, 1},
};

}  // namespace

VkResult EnumerateDeviceExtensionProperties(PhysicalDevice&, const char* layer,
                                            OutArray<VkExtensionProperties> extensions) {
  return layer ? VK_ERROR_LAYER_NOT_PRESENT : extensions.addAll(deviceExtensions());
}

VkResult EnumerateDeviceLayerProperties(PhysicalDevice&, OutArray<VkLayerProperties> layers) { return layers.result(); }

VkResult GetPhysicalDeviceToolProperties(PhysicalDevice&, OutArray<VkPhysicalDeviceToolProperties> tools) {
  return tools.result();
}

void GetPhysicalDeviceQueueFamilyProperties(PhysicalDevice&, OutArray<VkQueueFamilyProperties> families) {
  families.add(kQueueFamily);
}

void GetPhysicalDeviceQueueFamilyProperties2(PhysicalDevice&, OutArray<VkQueueFamilyProperties2> families) {
  if (auto* family = families.next()) family->queueFamilyProperties = kQueueFamily;
}

void GetPhysicalDeviceMemoryProperties(PhysicalDevice&, VkPhysicalDeviceMemoryProperties& properties) {
  constexpr VkMemoryPropertyFlags kFlags = VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT | VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT |
                                           VK_MEMORY_PROPERTY_HOST_COHERENT_BIT | VK_MEMORY_PROPERTY_HOST_CACHED_BIT;
  // The other half is for the application itself.
  const VkDeviceSize heapSize = os::usableMemoryBytes() / 2;
  properties = {.memoryTypeCount = 1,
                .memoryTypes = {{kFlags, 0}},
                .memoryHeapCount = 1,
                .memoryHeaps = {{heapSize, VK_MEMORY_HEAP_DEVICE_LOCAL_BIT}}};
}

void GetPhysicalDeviceMemoryProperties2(PhysicalDevice& device, VkPhysicalDeviceMemoryProperties2& properties) {
  GetPhysicalDeviceMemoryProperties(device, properties.memoryProperties);
  fillMemoryBudget(properties);
}

void GetPhysicalDeviceMultisamplePropertiesEXT(PhysicalDevice&, VkSampleCountFlagBits samples,
                                               VkMultisamplePropertiesEXT& properties) {
  const uint32_t size = samples & kSampleCounts ? 1 : 0;
  properties.maxSampleLocationGridSize = {size, size};
}

}  // namespace swivel::icd

// Queries about the physical device, other than its features, properties and formats.
#include "base/os/process_limits.hpp"
#include "icd/chain.hpp"
#include "icd/dispatch.hpp"
#include "icd/object.hpp"
#include "icd/objects/capabilities.hpp"
#include "icd/objects/device_memory.hpp"
#include "icd/profile/profile.hpp"

namespace swivel::icd {
namespace {

VkQueueFamilyProperties withSparseBinding(VkQueueFamilyProperties family) {
  if (!profile::active || profile::active->hasFeature("sparseBinding"))
    family.queueFlags |= VK_QUEUE_SPARSE_BINDING_BIT;
  return family;
}

void describeFamily(const VkQueueFamilyProperties& basic, VkQueueFamilyProperties2& family) {
  family.queueFamilyProperties = withSparseBinding(basic);
  // A priority is a hint, and every queue has the same.
  if (auto* priorities = findChained<VkQueueFamilyGlobalPriorityProperties>(family)) {
    assignKeepingChain(*priorities, {.priorityCount = 4,
                                     .priorities = {VK_QUEUE_GLOBAL_PRIORITY_LOW, VK_QUEUE_GLOBAL_PRIORITY_MEDIUM,
                                                    VK_QUEUE_GLOBAL_PRIORITY_HIGH, VK_QUEUE_GLOBAL_PRIORITY_REALTIME}});
  }
  if (auto* ownership = findChained<VkQueueFamilyOwnershipTransferPropertiesKHR>(family)) {
    ownership->optimalImageTransferToQueueFamilies = (1U << std::size(kQueueFamilies)) - 1;
  }
}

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
  for (const VkQueueFamilyProperties& family : kQueueFamilies) families.add(withSparseBinding(family));
}

void GetPhysicalDeviceQueueFamilyProperties2(PhysicalDevice&, OutArray<VkQueueFamilyProperties2> families) {
  for (const VkQueueFamilyProperties& basic : kQueueFamilies) {
    if (auto* family = families.next()) describeFamily(basic, *family);
  }
}

void GetPhysicalDeviceMemoryProperties(PhysicalDevice&, VkPhysicalDeviceMemoryProperties& properties) {
  // The other half is for the application itself.
  const VkDeviceSize heapSize = os::usableMemoryBytes() / 2;
  properties = {.memoryHeapCount = 1, .memoryHeaps = {{heapSize, VK_MEMORY_HEAP_DEVICE_LOCAL_BIT}}};
  for (const VkMemoryPropertyFlags flags : memoryTypes())
    properties.memoryTypes[properties.memoryTypeCount++] = {flags, 0};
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

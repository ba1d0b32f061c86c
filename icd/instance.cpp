#include "icd/instance.hpp"

#include "icd/capabilities.hpp"

namespace swivel::icd {

Instance::Instance(const VkInstanceCreateInfo& info)
    : extensions_({info.ppEnabledExtensionNames, info.enabledExtensionCount}, instanceExtensions()) {}

VkResult CreateInstance(const VkInstanceCreateInfo& info, const VkAllocationCallbacks* allocator,
                        VkInstance& instance) {
  return create(Object(), allocator, instance, info);
}

void DestroyInstance(Instance* instance, const VkAllocationCallbacks*) { destroy(instance); }

VkResult EnumerateInstanceVersion(uint32_t& version) {
  version = kApiVersion;
  return VK_SUCCESS;
}

VkResult EnumerateInstanceExtensionProperties(const char* layer, OutArray<VkExtensionProperties> extensions) {
  return layer ? VK_ERROR_LAYER_NOT_PRESENT : extensions.addAll(instanceExtensions());
}

VkResult EnumerateInstanceLayerProperties(OutArray<VkLayerProperties> layers) { return layers.result(); }

VkResult EnumeratePhysicalDevices(Instance& instance, OutArray<VkPhysicalDevice> devices) {
  devices.add(handleOf(&instance.physicalDevice()));
  return devices.result();
}

VkResult EnumeratePhysicalDeviceGroups(Instance& instance, OutArray<VkPhysicalDeviceGroupProperties> groups) {
  if (auto* group = groups.next()) {
    group->physicalDeviceCount = 1;
    group->physicalDevices[0] = handleOf(&instance.physicalDevice());
    group->subsetAllocation = VK_FALSE;
  }
  return groups.result();
}

}  // namespace swivel::icd

// The device's properties and extensions under a profile, and the limits on how many objects it has.
#include <algorithm>
#include <cstdio>
#include <mutex>

#include "icd/dispatch.hpp"
#include "icd/profile/demands.hpp"
// After the rest, since it brings in Xlib's macros.
#include "generated/entry_points.hpp"

namespace swivel::icd::profile {
namespace {

// Of one type of object, by device.
class Census {
 public:
  // Gives the new count.
  int64_t change(const Device& device, int difference) {
    const std::lock_guard lock(mutex_);
    return counts_[&device] += difference;
  }
  void forget(const Device* device) {
    const std::lock_guard lock(mutex_);
    counts_.erase(device);
  }

 private:
  std::mutex mutex_;
  std::map<const Device*, int64_t> counts_;
};

struct Censuses {
  Census allocations;
  Census samplers;
};

Censuses& censuses() {
  // Never destroyed: an application may destroy its objects while the process exits.
  static Censuses& all = *new Censuses;
  return all;
}

}  // namespace

void GetPhysicalDeviceProperties2(PhysicalDevice& device, VkPhysicalDeviceProperties2& properties) {
  icd::GetPhysicalDeviceProperties2(device, properties);
  narrow(properties, *active);
  std::snprintf(properties.properties.deviceName, VK_MAX_PHYSICAL_DEVICE_NAME_SIZE, "Swivel (%s)",
                active->name.c_str());
}

void GetPhysicalDeviceProperties(PhysicalDevice& device, VkPhysicalDeviceProperties& properties) {
  VkPhysicalDeviceProperties2 extended{};
  profile::GetPhysicalDeviceProperties2(device, extended);
  properties = extended.properties;
}

VkResult EnumerateDeviceExtensionProperties(PhysicalDevice&, const char* layer,
                                            OutArray<VkExtensionProperties> extensions) {
  if (layer) return VK_ERROR_LAYER_NOT_PRESENT;
  for (const VkExtensionProperties& extension : deviceExtensions()) {
    if (active->extensions.contains(extension.extensionName)) extensions.add(extension);
  }
  return extensions.result();
}

VkResult CreateDevice(PhysicalDevice& physicalDevice, const VkDeviceCreateInfo& info,
                      const VkAllocationCallbacks* allocator, VkDevice& device) {
  for (const char* extension : std::span(info.ppEnabledExtensionNames, info.enabledExtensionCount)) {
    if (active->extensions.contains(extension)) continue;
    reportAbsent("extension", extension);
    return VK_ERROR_EXTENSION_NOT_PRESENT;
  }
  return icd::CreateDevice(physicalDevice, info, allocator, device);
}

void DestroyDevice(Device* device, const VkAllocationCallbacks* allocator) {
  censuses().allocations.forget(device);
  censuses().samplers.forget(device);
  icd::DestroyDevice(device, allocator);
}

VkResult AllocateMemory(Device& device, const VkMemoryAllocateInfo& info, const VkAllocationCallbacks* allocator,
                        VkDeviceMemory& memory) {
  const Demands demands("vkAllocateMemory");
  demands.atMost(censuses().allocations.change(device, 0) + 1, SWIVEL_LIMIT(maxMemoryAllocationCount));
  demands.atMostStated(info.allocationSize, "maxMemoryAllocationSize");
  const VkResult result = icd::AllocateMemory(device, info, allocator, memory);
  if (result == VK_SUCCESS) censuses().allocations.change(device, 1);
  return result;
}

void FreeMemory(Device& device, DeviceMemory* memory, const VkAllocationCallbacks* allocator) {
  if (memory) censuses().allocations.change(device, -1);
  icd::FreeMemory(device, memory, allocator);
}

VkResult CreateSampler(Device& device, const VkSamplerCreateInfo& info, const VkAllocationCallbacks* allocator,
                       VkSampler& sampler) {
  const Demands demands("vkCreateSampler");
  demands.atMost(censuses().samplers.change(device, 0) + 1, SWIVEL_LIMIT(maxSamplerAllocationCount));
  demands.atMost(std::max(info.mipLodBias, -info.mipLodBias), SWIVEL_LIMIT(maxSamplerLodBias));
  demands.feature(info.anisotropyEnable, "samplerAnisotropy");
  if (info.anisotropyEnable && active->hasFeature("samplerAnisotropy")) {
    demands.atMost(info.maxAnisotropy, SWIVEL_LIMIT(maxSamplerAnisotropy));
  }
  const VkResult result = icd::CreateSampler(device, info, allocator, sampler);
  if (result == VK_SUCCESS) censuses().samplers.change(device, 1);
  return result;
}

void DestroySampler(Device& device, Sampler* sampler, const VkAllocationCallbacks* allocator) {
  if (sampler) censuses().samplers.change(device, -1);
  icd::DestroySampler(device, sampler, allocator);
}

}  // namespace swivel::icd::profile

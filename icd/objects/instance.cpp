#include "icd/objects/instance.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>

#include "base/log.hpp"
#include "icd/objects/capabilities.hpp"

namespace swivel::icd {
namespace {

// These engines silently skip a device whose conformanceVersion is zero.
constexpr std::string_view kEnginesThatNeedConformance[] = {"wgpu-hal", "SDLGPU"};

void hintAtConformanceVersion(const VkApplicationInfo* application) {
  if (settings().conformanceVersion || !application || !application->pEngineName) return;
  if (std::ranges::count(kEnginesThatNeedConformance, application->pEngineName) == 0) return;
  static std::atomic_flag hinted;
  if (hinted.test_and_set()) return;
  log(LogLevel::Warning, fmt::format("{} hides drivers that Khronos has not certified; to use Swivel, set "
                                     "SWIVEL_CONFORMANCE_VERSION=1.4.0.0",
                                     application->pEngineName));
}

}  // namespace

Instance::Instance(const VkInstanceCreateInfo& info)
    : extensions_({info.ppEnabledExtensionNames, info.enabledExtensionCount}, instanceExtensions()),
      apiVersion_(std::max(info.pApplicationInfo ? info.pApplicationInfo->apiVersion : 0, VK_API_VERSION_1_0)) {
  hintAtConformanceVersion(info.pApplicationInfo);
}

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

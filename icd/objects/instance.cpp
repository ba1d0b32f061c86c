#include "icd/objects/instance.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>

#include "base/log.hpp"
#include "check/finding_sink.hpp"
#include "icd/objects/capabilities.hpp"
#include "icd/profile/active.hpp"

namespace swivel::icd {
namespace {

// These engines silently skip a device whose conformanceVersion is zero.
constexpr std::string_view kEnginesThatNeedConformance[] = {"wgpu-hal", "SDLGPU"};

std::string_view engineOf(const VkInstanceCreateInfo& info) {
  return info.pApplicationInfo && info.pApplicationInfo->pEngineName ? info.pApplicationInfo->pEngineName : "";
}

void hintAtConformanceVersion(std::string_view engine) {
  if (settings().conformanceVersion || std::ranges::count(kEnginesThatNeedConformance, engine) == 0) return;
  static std::atomic_flag hinted;
  if (hinted.test_and_set()) return;
  log(LogLevel::Warning, fmt::format("{} hides drivers that Khronos has not certified; to use Swivel, set "
                                     "SWIVEL_CONFORMANCE_VERSION=1.4.0.0",
                                     engine));
}

void passFindingsTo(Instance& instance) {
  check::addListener(&instance, [&instance](const std::string& id, const std::string& message) {
    instance.listeners().reportError(id.c_str(), message.c_str());
  });
}

}  // namespace

Instance::Instance(const VkInstanceCreateInfo& info)
    : extensions_({info.ppEnabledExtensionNames, info.enabledExtensionCount}, instanceExtensions()),
      apiVersion_(std::max(info.pApplicationInfo ? info.pApplicationInfo->apiVersion : 0, VK_API_VERSION_1_0)),
      isZink_(engineOf(info) == "mesa zink") {
  hintAtConformanceVersion(engineOf(info));
}

// Zink puts GL_LUMINANCE4_ALPHA4 in this format with its halves exchanged. Without it, Zink takes a wider one.
bool Instance::hides(VkFormat format) const { return isZink_ && format == VK_FORMAT_R4G4_UNORM_PACK8; }

VkResult CreateInstance(const VkInstanceCreateInfo& info, const VkAllocationCallbacks* allocator,
                        VkInstance& instance) {
  profile::activate();
  const VkResult result = create(Object(), allocator, instance, info);
  if (result == VK_SUCCESS && settings().check) passFindingsTo(*objectOf(instance));
  return result;
}

void DestroyInstance(Instance* instance, const VkAllocationCallbacks*) {
  if (settings().check) check::removeListener(instance);
  destroy(instance);
}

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

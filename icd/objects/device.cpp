#include "icd/objects/device.hpp"

#include <algorithm>

#include "base/status.hpp"
#include "icd/failure.hpp"
#include "icd/inspect/check/sync_hooks.hpp"
#include "icd/objects/capabilities.hpp"
#include "icd/objects/instance.hpp"
#include "icd/sparse/sparse_space.hpp"
#include "icd/sync/queue.hpp"

namespace swivel::icd {

Device::Device(Instance& instance, const VkDeviceCreateInfo& info)
    : instance_(instance),
      extensions_({info.ppEnabledExtensionNames, info.enabledExtensionCount}, deviceExtensions()),
      features_(requestedFeatures(info)),
      sparse_(std::make_unique<SparseSpace>()) {
  if (hasFeature("tileProperties")) {
    UsageReporter(*this, "vkCreateDevice")
        .expectExtension(VK_QCOM_TILE_PROPERTIES_EXTENSION_NAME, "VkPhysicalDeviceTilePropertiesFeaturesQCOM");
  }
  // A queue costs nothing until it is used.
  for (const VkQueueFamilyProperties& family : kQueueFamilies) {
    for (uint32_t index = 0; index < family.queueCount; ++index) queues_.push_back(std::make_unique<Queue>(*this));
  }
  appendStatus(kDeviceStatus);
}

// Losing the device ends the queues' threads, whatever they are waiting for.
Device::~Device() { monitor_.loseDevice(); }

bool Device::hasFeature(std::string_view name) const { return std::ranges::binary_search(features_, name); }

VkResult Device::waitIdle() {
  for (const auto& queue : queues_) {
    if (const VkResult result = queue->waitIdle(); result != VK_SUCCESS) return result;
  }
  return VK_SUCCESS;
}

VkResult CreateDevice(PhysicalDevice& physicalDevice, const VkDeviceCreateInfo& info,
                      const VkAllocationCallbacks* allocator, VkDevice& device) {
  return create(physicalDevice.instance(), allocator, device, physicalDevice.instance(), info);
}

void DestroyDevice(Device* device, const VkAllocationCallbacks*) {
  if (device) checkDestroyed(*device);
  destroy(device);
}

VkResult DeviceWaitIdle(Device& device) {
  const VkResult result = device.waitIdle();
  for (const auto& queue : device.queues()) checkHostWait(*queue);
  return result;
}

void GetDeviceQueue2(Device& device, const VkDeviceQueueInfo2& info, VkQueue& queue) {
  queue = VK_NULL_HANDLE;
  const uint32_t family = info.queueFamilyIndex;
  if (info.flags != 0 || family >= std::size(kQueueFamilies) || info.queueIndex >= kQueueFamilies[family].queueCount)
    return;
  uint32_t index = info.queueIndex;
  for (uint32_t earlier = 0; earlier < family; ++earlier) index += kQueueFamilies[earlier].queueCount;
  queue = handleOf(device.queues()[index].get());
}

void GetDeviceQueue(Device& device, uint32_t family, uint32_t index, VkQueue& queue) {
  GetDeviceQueue2(device, {.queueFamilyIndex = family, .queueIndex = index}, queue);
}

// A device group has one member, so every memory is local and every mask names that member.
void GetDeviceGroupPeerMemoryFeatures(Device&, uint32_t, uint32_t, uint32_t, VkPeerMemoryFeatureFlags& features) {
  features = VK_PEER_MEMORY_FEATURE_COPY_SRC_BIT | VK_PEER_MEMORY_FEATURE_COPY_DST_BIT |
             VK_PEER_MEMORY_FEATURE_GENERIC_SRC_BIT | VK_PEER_MEMORY_FEATURE_GENERIC_DST_BIT;
}

void CmdSetDeviceMask(CommandBuffer&, uint32_t) {}

}  // namespace swivel::icd

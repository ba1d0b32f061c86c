#include "tools/lib/client/device.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

#include "tools/lib/client/commands.hpp"

namespace swivel::client {
namespace {

std::vector<VkQueueFamilyProperties> familiesOf(VkPhysicalDevice physical) {
  uint32_t count = 0;
  vkGetPhysicalDeviceQueueFamilyProperties(physical, &count, nullptr);
  std::vector<VkQueueFamilyProperties> families(count);
  vkGetPhysicalDeviceQueueFamilyProperties(physical, &count, families.data());
  return families;
}

uint32_t graphicsFamily(VkPhysicalDevice physical) {
  constexpr VkQueueFlags kNeeded = VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT;
  const std::vector<VkQueueFamilyProperties> families = familiesOf(physical);
  for (uint32_t family = 0; family < families.size(); ++family) {
    if ((families[family].queueFlags & kNeeded) == kNeeded) return family;
  }
  throw VulkanError(VK_ERROR_FEATURE_NOT_PRESENT, "find a queue for graphics");
}

// A second graphics queue and one of each other compute family, where they exist, are left to vkGetDeviceQueue.
std::vector<VkDeviceQueueCreateInfo> queuesToCreate(VkPhysicalDevice physical, uint32_t graphics) {
  static constexpr float kPriorities[] = {1, 1};
  const std::vector<VkQueueFamilyProperties> families = familiesOf(physical);
  std::vector<VkDeviceQueueCreateInfo> queues;
  for (uint32_t family = 0; family < families.size(); ++family) {
    if ((families[family].queueFlags & VK_QUEUE_COMPUTE_BIT) == 0) continue;
    queues.push_back({.sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
                      .queueFamilyIndex = family,
                      .queueCount = std::min(families[family].queueCount, family == graphics ? 2U : 1U),
                      .pQueuePriorities = kPriorities});
  }
  return queues;
}

void destroyDevice(std::nullptr_t, VkDevice device, const VkAllocationCallbacks* allocator) {
  vkDeviceWaitIdle(device);
  vkDestroyDevice(device, allocator);
}

}  // namespace

Device::Device(const DeviceOptions& options)
    : instance_(options.instance),
      extensions_(chooseExtensions(physical(), options.extensions, options.wanted)),
      featureChain_(offeredFeatures(physical(), extensions_, options.features, options.robust)),
      queueFamily_(graphicsFamily(physical())) {
  vkGetPhysicalDeviceProperties(physical(), &properties_);
  features_ = features<VkPhysicalDeviceFeatures2>(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2).features;

  std::vector<const char*> names;
  for (const std::string& name : extensions_) names.push_back(name.c_str());
  const std::vector<VkDeviceQueueCreateInfo> queues = queuesToCreate(physical(), queueFamily_);
  const VkDeviceCreateInfo info{.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                .pNext = featureChain_.data(),
                                .queueCreateInfoCount = countOf(queues),
                                .pQueueCreateInfos = queues.data(),
                                .enabledExtensionCount = countOf(names),
                                .ppEnabledExtensionNames = names.data()};
  VkDevice device = VK_NULL_HANDLE;
  check(vkCreateDevice(physical(), &info, nullptr, &device), "create a device");
  handle_ = {nullptr, device, destroyDevice};
  vkGetDeviceQueue(device, queueFamily_, 0, &queue_);
}

void Device::copyFeatures(VkStructureType type, void* features, size_t size) const {
  const auto found = std::ranges::find(featureChain_, type, &AnyFeatures::sType);
  if (found != featureChain_.end()) std::memcpy(features, &*found, size);
}

PFN_vkVoidFunction Device::findCommand(const std::string& name) const {
  const PFN_vkVoidFunction core = vkGetDeviceProcAddr(handle_, name.c_str());
  if (core && hasVersion(VK_API_VERSION_1_3)) return core;
  // Some drivers answer for core commands beyond their version.
  for (const char* suffix : {"KHR", "EXT"}) {
    if (const PFN_vkVoidFunction command = vkGetDeviceProcAddr(handle_, (name + suffix).c_str())) return command;
  }
  return core;
}

bool Device::hasExtension(std::string_view name) const { return std::ranges::count(extensions_, name) != 0; }

VkFormatFeatureFlags Device::formatFeatures(VkFormat format, VkImageTiling tiling) const {
  VkFormatProperties properties{};
  vkGetPhysicalDeviceFormatProperties(physical(), format, &properties);
  return tiling == VK_IMAGE_TILING_LINEAR ? properties.linearTilingFeatures : properties.optimalTilingFeatures;
}

Owned<VkDeviceMemory> Device::allocate(const VkMemoryRequirements& requirements, VkMemoryAllocateFlags flags) const {
  constexpr VkMemoryPropertyFlags kMappable =
      VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
  VkPhysicalDeviceMemoryProperties memory{};
  vkGetPhysicalDeviceMemoryProperties(physical(), &memory);
  uint32_t mappableTypes = 0;
  for (uint32_t type = 0; type < memory.memoryTypeCount; ++type) {
    if ((memory.memoryTypes[type].propertyFlags & kMappable) == kMappable) mappableTypes |= 1U << type;
  }
  const uint32_t preferred = requirements.memoryTypeBits & mappableTypes;
  const VkMemoryAllocateFlagsInfo flagsInfo{.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO, .flags = flags};
  return create(*this, vkAllocateMemory, vkFreeMemory,
                {.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
                 .pNext = flags != 0 ? &flagsInfo : nullptr,
                 .allocationSize = requirements.size,
                 .memoryTypeIndex = uint32_t(std::countr_zero(preferred ? preferred : requirements.memoryTypeBits))});
}

void Device::run(FunctionRef<void(VkCommandBuffer)> record) const {
  const Commands commands(*this);
  barrier(commands);
  record(commands);
  barrier(commands);
  check(commands.end(), "record commands");
  commands.submitAndWait();
}

}  // namespace swivel::client

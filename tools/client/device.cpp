#include "tools/client/device.hpp"

#include <algorithm>
#include <bit>

#include "tools/client/commands.hpp"

namespace swivel::client {
namespace {

constexpr std::string_view kOptionalExtensions[] = {
    VK_QCOM_ROTATED_COPY_COMMANDS_EXTENSION_NAME, VK_QCOM_RENDER_PASS_TRANSFORM_EXTENSION_NAME,
    VK_QCOM_TILE_PROPERTIES_EXTENSION_NAME,       VK_KHR_COPY_COMMANDS_2_EXTENSION_NAME,
    VK_KHR_FRAGMENT_SHADING_RATE_EXTENSION_NAME,  VK_EXT_SAMPLE_LOCATIONS_EXTENSION_NAME,
    VK_EXT_SHADER_STENCIL_EXPORT_EXTENSION_NAME,  VK_EXT_LINE_RASTERIZATION_EXTENSION_NAME,
    VK_EXT_PROVOKING_VERTEX_EXTENSION_NAME,
};

std::vector<std::string> chooseExtensions(VkPhysicalDevice physical, const std::vector<const char*>& required) {
  uint32_t count = 0;
  check(vkEnumerateDeviceExtensionProperties(physical, nullptr, &count, nullptr), "count the extensions");
  std::vector<VkExtensionProperties> offered(count);
  check(vkEnumerateDeviceExtensionProperties(physical, nullptr, &count, offered.data()), "list the extensions");

  std::vector<std::string> chosen(required.begin(), required.end());
  for (const VkExtensionProperties& extension : offered) {
    const std::string_view name = extension.extensionName;
    if (std::ranges::count(kOptionalExtensions, name) > std::ranges::count(chosen, name)) chosen.emplace_back(name);
  }
  return chosen;
}

// All that a physical device offers, as a chain for VkDeviceCreateInfo.
struct FeatureChain {
  VkPhysicalDeviceFeatures2 core{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2};
  VkPhysicalDeviceVulkan11Features core11{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_FEATURES};
  VkPhysicalDeviceVulkan12Features core12{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES};
  VkPhysicalDeviceVulkan13Features core13{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES};
  VkPhysicalDeviceFragmentShadingRateFeaturesKHR shadingRate{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FRAGMENT_SHADING_RATE_FEATURES_KHR};
  VkPhysicalDeviceTilePropertiesFeaturesQCOM tiles{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TILE_PROPERTIES_FEATURES_QCOM};
  VkPhysicalDeviceLineRasterizationFeaturesEXT lines{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_LINE_RASTERIZATION_FEATURES_EXT};
  VkPhysicalDeviceProvokingVertexFeaturesEXT provoking{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROVOKING_VERTEX_FEATURES_EXT};

  FeatureChain(const Device& device, const DeviceOptions& options) {
    void** tail = &core.pNext;
    const auto append = [&](auto& features) {
      *tail = &features;
      tail = &features.pNext;
    };
    // A caller that names an extension brings its features too.
    const auto appendFor = [&](std::string_view extension, auto& features) {
      if (device.hasExtension(extension) && std::ranges::count(options.extensions, extension) == 0) append(features);
    };
    append(core11);
    append(core12);
    append(core13);
    appendFor(VK_KHR_FRAGMENT_SHADING_RATE_EXTENSION_NAME, shadingRate);
    appendFor(VK_QCOM_TILE_PROPERTIES_EXTENSION_NAME, tiles);
    appendFor(VK_EXT_LINE_RASTERIZATION_EXTENSION_NAME, lines);
    appendFor(VK_EXT_PROVOKING_VERTEX_EXTENSION_NAME, provoking);
    vkGetPhysicalDeviceFeatures2(device.physical(), &core);
    *tail = options.features;
    if (!options.robust) core.features.robustBufferAccess = core13.robustImageAccess = VK_FALSE;
  }
  FeatureChain(const FeatureChain&) = delete;
};

void destroyDevice(std::nullptr_t, VkDevice device, const VkAllocationCallbacks* allocator) {
  vkDeviceWaitIdle(device);
  vkDestroyDevice(device, allocator);
}

}  // namespace

Device::Device(const DeviceOptions& options)
    : instance_(options.instance), extensions_(chooseExtensions(physical(), options.extensions)) {
  vkGetPhysicalDeviceProperties(physical(), &properties_);
  const FeatureChain chain(*this, options);
  features_ = chain.core.features;

  std::vector<const char*> names;
  for (const std::string& name : extensions_) names.push_back(name.c_str());
  const float priority = 1;
  const VkDeviceQueueCreateInfo queue{
      .sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1, .pQueuePriorities = &priority};
  const VkDeviceCreateInfo info{.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                .pNext = &chain.core,
                                .queueCreateInfoCount = 1,
                                .pQueueCreateInfos = &queue,
                                .enabledExtensionCount = countOf(names),
                                .ppEnabledExtensionNames = names.data()};
  VkDevice device = VK_NULL_HANDLE;
  check(vkCreateDevice(physical(), &info, nullptr, &device), "create a device");
  handle_ = {nullptr, device, destroyDevice};
  vkGetDeviceQueue(device, 0, 0, &queue_);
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

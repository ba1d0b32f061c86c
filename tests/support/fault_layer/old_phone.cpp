// No fault, but a disguise: Vulkan 1.1 with the two extensions and as little else as it allows, and an awkward name.
#include <cstdio>
#include <cstring>
#include <map>

#include "tests/support/fault_layer/layer.hpp"

namespace swivel::faults {
namespace {

enum MemoryType : uint8_t { DeviceOnly, NotCoherent, Coherent };
std::map<VkDeviceMemory, uint32_t> memoryTypes;

void GetPhysicalDeviceProperties(VkPhysicalDevice physical, VkPhysicalDeviceProperties* properties) {
  NEXT(GetPhysicalDeviceProperties)(physical, properties);
  properties->apiVersion = VK_API_VERSION_1_1;
  std::strcpy(properties->deviceName, "<img src=x onerror=\"alert('1')\"> ../Old\\Phone &amp; \xc3\xa9\x01\xff");
}

void GetPhysicalDeviceFeatures2(VkPhysicalDevice physical, VkPhysicalDeviceFeatures2* features) {
  NEXT(GetPhysicalDeviceFeatures2)(physical, features);
  features->features = {.robustBufferAccess = VK_TRUE};
}

bool isMissing(VkFormat format) {
  return format == VK_FORMAT_D32_SFLOAT_S8_UINT || format == VK_FORMAT_S8_UINT || format == VK_FORMAT_R8G8B8_UNORM;
}

void GetPhysicalDeviceFormatProperties(VkPhysicalDevice physical, VkFormat format, VkFormatProperties* properties) {
  NEXT(GetPhysicalDeviceFormatProperties)(physical, format, properties);
  if (isMissing(format)) *properties = {};
}

VkResult GetPhysicalDeviceImageFormatProperties(VkPhysicalDevice physical, VkFormat format, VkImageType type,
                                                VkImageTiling tiling, VkImageUsageFlags usage, VkImageCreateFlags flags,
                                                VkImageFormatProperties* limits) {
  const VkResult result =
      NEXT(GetPhysicalDeviceImageFormatProperties)(physical, format, type, tiling, usage, flags, limits);
  limits->sampleCounts &= VK_SAMPLE_COUNT_1_BIT | VK_SAMPLE_COUNT_4_BIT;
  return isMissing(format) ? VK_ERROR_FORMAT_NOT_SUPPORTED : result;
}

void GetPhysicalDeviceQueueFamilyProperties(VkPhysicalDevice, uint32_t* count, VkQueueFamilyProperties* out) {
  static constexpr VkQueueFamilyProperties kFamilies[] = {
      {VK_QUEUE_TRANSFER_BIT, 1, 0, {1, 1, 1}}, {VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT, 1, 0, {1, 1, 1}}};
  enumerate<VkQueueFamilyProperties>(kFamilies, count, out);
}

void GetDeviceQueue(VkDevice device, uint32_t family, uint32_t index, VkQueue* queue) {
  NEXT(GetDeviceQueue)(device, realQueueFamily(family), index, queue);
}

VkResult CreateCommandPool(VkDevice device, const VkCommandPoolCreateInfo* given,
                           const VkAllocationCallbacks* allocator, VkCommandPool* pool) {
  VkCommandPoolCreateInfo info = *given;
  info.queueFamilyIndex = realQueueFamily(info.queueFamilyIndex);
  return NEXT(CreateCommandPool)(device, &info, allocator, pool);
}

void GetPhysicalDeviceMemoryProperties(VkPhysicalDevice physical, VkPhysicalDeviceMemoryProperties* memory) {
  NEXT(GetPhysicalDeviceMemoryProperties)(physical, memory);
  memory->memoryTypeCount = 3;
  memory->memoryTypes[DeviceOnly] = {VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT};
  memory->memoryTypes[NotCoherent] = {VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_CACHED_BIT};
  memory->memoryTypes[Coherent] = {VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT};
}

// An image's requirements already name only the first type.
void GetBufferMemoryRequirements(VkDevice device, VkBuffer buffer, VkMemoryRequirements* requirements) {
  NEXT(GetBufferMemoryRequirements)(device, buffer, requirements);
  requirements->memoryTypeBits = 1 << DeviceOnly | 1 << NotCoherent | 1 << Coherent;
}

VkResult AllocateMemory(VkDevice device, const VkMemoryAllocateInfo* given, const VkAllocationCallbacks* allocator,
                        VkDeviceMemory* memory) {
  VkMemoryAllocateInfo info = *given;
  info.memoryTypeIndex = 0;
  const VkResult result = NEXT(AllocateMemory)(device, &info, allocator, memory);
  memoryTypes[*memory] = given->memoryTypeIndex;
  return result;
}

// The suite never flushes, so it must map nothing else.
VkResult MapMemory(VkDevice device, VkDeviceMemory memory, VkDeviceSize offset, VkDeviceSize size,
                   VkMemoryMapFlags flags, void** data) {
  if (memoryTypes[memory] != Coherent) return VK_ERROR_MEMORY_MAP_FAILED;
  return NEXT(MapMemory)(device, memory, offset, size, flags, data);
}

// Without maintenance4, a set's layout must outlive the pipelines that are made with it. Debian 12's validation layer
// does not check that.
std::map<VkPipelineLayout, VkDescriptorSetLayout> firstSetLayouts;

VkResult CreatePipelineLayout(VkDevice device, const VkPipelineLayoutCreateInfo* info,
                              const VkAllocationCallbacks* allocator, VkPipelineLayout* layout) {
  const VkResult result = NEXT(CreatePipelineLayout)(device, info, allocator, layout);
  if (info->setLayoutCount != 0) firstSetLayouts[*layout] = info->pSetLayouts[0];
  return result;
}

void DestroyDescriptorSetLayout(VkDevice device, VkDescriptorSetLayout layout, const VkAllocationCallbacks* allocator) {
  std::erase_if(firstSetLayouts, [&](const auto& pair) { return pair.second == layout; });
  NEXT(DestroyDescriptorSetLayout)(device, layout, allocator);
}

void CmdBindDescriptorSets(VkCommandBuffer commands, VkPipelineBindPoint point, VkPipelineLayout layout, uint32_t first,
                           uint32_t count, const VkDescriptorSet* sets, uint32_t offsetCount, const uint32_t* offsets) {
  if (!firstSetLayouts.contains(layout)) std::fputs("a descriptor set layout was destroyed while in use\n", stderr);
  NEXT(CmdBindDescriptorSets)(commands, point, layout, first, count, sets, offsetCount, offsets);
}

}  // namespace

uint32_t realQueueFamily(uint32_t family) { return has("old-phone") ? family - 1 : family; }

std::vector<Hook> oldPhoneHooks() {
  std::vector<Hook> hooks = {HOOK(GetPhysicalDeviceProperties),
                             HOOK(GetPhysicalDeviceFeatures2),
                             HOOK(GetPhysicalDeviceFormatProperties),
                             HOOK(GetPhysicalDeviceImageFormatProperties),
                             HOOK(GetPhysicalDeviceQueueFamilyProperties),
                             HOOK(GetDeviceQueue),
                             HOOK(CreateCommandPool),
                             HOOK(GetPhysicalDeviceMemoryProperties),
                             HOOK(GetBufferMemoryRequirements),
                             HOOK(AllocateMemory),
                             HOOK(MapMemory),
                             HOOK(CreatePipelineLayout),
                             HOOK(DestroyDescriptorSetLayout),
                             HOOK(CmdBindDescriptorSets)};
  for (const char* newer :
       {"vkCreateRenderPass2", "vkCmdBeginRenderPass2", "vkCmdCopyBufferToImage2", "vkCmdCopyImageToBuffer2",
        "vkCmdBlitImage2", "vkCmdSetCullMode", "vkCmdSetDepthBiasEnable"}) {
    hooks.emplace_back(newer, nullptr);
  }
  return hooks;
}

}  // namespace swivel::faults

// What the layer keeps for an instance and for a device.
#pragma once

#include <vulkan/vk_layer.h>

#include <deque>
#include <string>
#include <vector>

#include "generated/device_table.hpp"
#include "tools/layer/hooks.hpp"
#include "tools/layer/objects/handle_map.hpp"

namespace swivel::layer {

struct Buffer;
struct BufferView;
struct CommandBuffer;
struct DescriptorSet;
struct DescriptorTemplate;
struct Framebuffer;
struct Image;
struct ImageView;
struct Memory;
struct Pipeline;
struct PipelineLayout;
struct PlacedDescriptor;
struct Queue;
struct SetLayout;
struct Submission;
struct Swapchain;
class RenderPass;
class Shader;

struct Instance {
  VkInstance handle;
  PFN_vkGetInstanceProcAddr getProcAddr;
  PFN_vkDestroyInstance DestroyInstance;
  PFN_vkGetPhysicalDeviceProperties GetProperties;
  PFN_vkGetPhysicalDeviceProperties2 GetProperties2;
  PFN_vkGetPhysicalDeviceMemoryProperties GetMemoryProperties;
  PFN_vkGetPhysicalDeviceQueueFamilyProperties GetQueueFamilyProperties;
  PFN_vkGetPhysicalDeviceImageFormatProperties GetImageFormatProperties;
  PFN_vkGetPhysicalDeviceSurfaceCapabilitiesKHR GetSurfaceCapabilities;
};

struct Device {
  // Whether such an image can be created.
  bool supports(const VkImageCreateInfo& info) const;
  // Fills in a structure of properties that the device has.
  void query(void* extended) const;

  std::shared_ptr<const Instance> instance;
  VkPhysicalDevice physical = VK_NULL_HANDLE;
  VkDevice handle = VK_NULL_HANDLE;
  PFN_vkGetDeviceProcAddr getProcAddr = nullptr;
  PFN_vkSetDeviceLoaderData setLoaderData = nullptr;
  DeviceTable vk{};
  VkPhysicalDeviceProperties properties{};
  VkPhysicalDeviceMemoryProperties memoryProperties{};
  std::vector<VkQueueFamilyProperties> queueFamilies;
  bool separatesDepthAndStencil = false;
  // With maintenance9, a barrier's layers may be a 3D image's slices.
  bool transitionsSlices = false;
  bool hasSampleLocations = false;
  bool isRobust = false;
  bool hasUnknownExtension = false;
  // Those that a host copy can read.
  std::vector<VkImageLayout> hostSourceLayouts;

  HandleMap<VkDeviceMemory, Memory> memories;
  HandleMap<VkBuffer, Buffer> buffers;
  HandleMap<VkBufferView, BufferView> bufferViews;
  HandleMap<VkImage, Image> images;
  HandleMap<VkImageView, ImageView> imageViews;
  HandleMap<VkSwapchainKHR, Swapchain> swapchains;
  HandleMap<VkRenderPass, RenderPass> renderPasses;
  HandleMap<VkFramebuffer, Framebuffer> framebuffers;
  HandleMap<VkShaderModule, const std::vector<uint32_t>> modules;
  HandleMap<VkShaderEXT, Shader> shaders;
  HandleMap<VkPipeline, Pipeline> pipelines;
  HandleMap<VkPipelineLayout, PipelineLayout> pipelineLayouts;
  HandleMap<VkDescriptorSetLayout, SetLayout> setLayouts;
  HandleMap<VkDescriptorSet, DescriptorSet> descriptorSets;
  HandleMap<VkDescriptorUpdateTemplate, DescriptorTemplate> templates;
  HandleMap<VkCommandBuffer, CommandBuffer> commandBuffers;
  // Only of timeline semaphores.
  HandleMap<VkSemaphore, const VkSemaphoreType> semaphoreTypes;
  HandleMap<VkQueue, Queue> queues;

  // Held while a queue is in use, and to destroy a resource that the layer may be reading. It guards what follows.
  std::recursive_mutex mutex;
  // Submissions that wait for a semaphore, in the order that they came.
  std::deque<std::shared_ptr<Submission>> waiting;
  // Those whose address was taken, in the order that they were created.
  std::map<uint64_t, std::shared_ptr<Buffer>> addressable;
  // The same, by address and then in that order.
  std::map<std::pair<VkDeviceAddress, uint64_t>, std::shared_ptr<Buffer>> byAddress;
  // What vkGetDescriptorEXT has given, of the types that shaders can write through.
  std::map<std::pair<VkDescriptorType, std::string>, std::shared_ptr<const PlacedDescriptor>> descriptorsByBytes;
  // What a submission failed with, after vkQueueSubmit had returned.
  VkResult failure = VK_SUCCESS;
};

// Of a device, a queue or a command buffer.
Device& deviceOf(const void* dispatchable);

// The hook of a vkDestroy* that only has to take the object out of its map.
template <auto kMap, auto kFunction, typename Handle>
VKAPI_ATTR void VKAPI_CALL forget(VkDevice handle, Handle object, const VkAllocationCallbacks* allocator) {
  Device& device = deviceOf(handle);
  (device.*kMap).remove(object);
  (device.vk.*kFunction)(handle, object, allocator);
}
#define SWIVEL_FORGETS(name, map) constexpr PFN_vk##name name = forget<&Device::map, &DeviceTable::name>

// A call of the layer's own has failed.
struct Failure {
  VkResult result;
};

inline void check(VkResult result) {
  if (result < 0) throw Failure{result};
}

}  // namespace swivel::layer

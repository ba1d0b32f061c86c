// A handle is its object's address. objectOf() and handleOf() convert, and keep null as null.
#pragma once

#include <vulkan/vulkan_core.h>

namespace swivel::icd {

#define SWIVEL_HANDLE(Handle, Class)                                                 \
  class Class;                                                                       \
  inline Class* objectOf(Handle handle) { return reinterpret_cast<Class*>(handle); } \
  inline Handle handleOf(Class* object) { return reinterpret_cast<Handle>(object); }

SWIVEL_HANDLE(VkInstance, Instance)
SWIVEL_HANDLE(VkPhysicalDevice, PhysicalDevice)
SWIVEL_HANDLE(VkDevice, Device)
SWIVEL_HANDLE(VkQueue, Queue)
SWIVEL_HANDLE(VkCommandPool, CommandPool)
SWIVEL_HANDLE(VkCommandBuffer, CommandBuffer)
SWIVEL_HANDLE(VkDeviceMemory, DeviceMemory)
SWIVEL_HANDLE(VkBuffer, Buffer)
SWIVEL_HANDLE(VkBufferView, BufferView)
SWIVEL_HANDLE(VkImage, Image)
SWIVEL_HANDLE(VkImageView, ImageView)
SWIVEL_HANDLE(VkSampler, Sampler)
SWIVEL_HANDLE(VkSamplerYcbcrConversion, SamplerYcbcrConversion)
SWIVEL_HANDLE(VkShaderModule, ShaderModule)
SWIVEL_HANDLE(VkShaderEXT, ShaderObject)
SWIVEL_HANDLE(VkPipelineCache, PipelineCache)
SWIVEL_HANDLE(VkPipelineLayout, PipelineLayout)
SWIVEL_HANDLE(VkPipeline, Pipeline)
SWIVEL_HANDLE(VkDescriptorSetLayout, DescriptorSetLayout)
SWIVEL_HANDLE(VkDescriptorPool, DescriptorPool)
SWIVEL_HANDLE(VkDescriptorSet, DescriptorSet)
SWIVEL_HANDLE(VkDescriptorUpdateTemplate, DescriptorUpdateTemplate)
SWIVEL_HANDLE(VkRenderPass, RenderPass)
SWIVEL_HANDLE(VkFramebuffer, Framebuffer)
SWIVEL_HANDLE(VkFence, Fence)
SWIVEL_HANDLE(VkSemaphore, Semaphore)
SWIVEL_HANDLE(VkEvent, Event)
SWIVEL_HANDLE(VkQueryPool, QueryPool)
SWIVEL_HANDLE(VkPrivateDataSlot, PrivateDataSlot)
SWIVEL_HANDLE(VkAccelerationStructureKHR, AccelerationStructure)
SWIVEL_HANDLE(VkDeferredOperationKHR, DeferredOperation)
SWIVEL_HANDLE(VkSurfaceKHR, Surface)
SWIVEL_HANDLE(VkSwapchainKHR, Swapchain)
SWIVEL_HANDLE(VkDebugReportCallbackEXT, DebugReportCallback)
SWIVEL_HANDLE(VkDebugUtilsMessengerEXT, DebugUtilsMessenger)

#undef SWIVEL_HANDLE

// The generator names each class after its handle.
using Shader = ShaderObject;

}  // namespace swivel::icd

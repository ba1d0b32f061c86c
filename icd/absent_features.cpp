// Core commands of optional features that Swivel does not offer: sparse resources, external handles, Y'CbCr conversion,
// tessellation and capture and replay of addresses. Queries answer that there is none; the rest are mistakes.
#include <string>

#include "base/errors.hpp"
#include "icd/chain.hpp"
#include "icd/object.hpp"

namespace swivel::icd {
namespace {

[[noreturn]] void refuse(const char* vuid, const std::string& feature) {
  throw InvalidUsage(vuid, "this needs the " + feature + " feature, which Swivel does not offer; query it first");
}

}  // namespace

void GetPhysicalDeviceSparseImageFormatProperties(PhysicalDevice&, VkFormat, VkImageType, VkSampleCountFlagBits,
                                                  VkImageUsageFlags, VkImageTiling,
                                                  OutArray<VkSparseImageFormatProperties>) {}
void GetPhysicalDeviceSparseImageFormatProperties2(PhysicalDevice&, const VkPhysicalDeviceSparseImageFormatInfo2&,
                                                   OutArray<VkSparseImageFormatProperties2>) {}
void GetImageSparseMemoryRequirements(Device&, Image&, OutArray<VkSparseImageMemoryRequirements>) {}
void GetImageSparseMemoryRequirements2(Device&, const VkImageSparseMemoryRequirementsInfo2&,
                                       OutArray<VkSparseImageMemoryRequirements2>) {}
void GetDeviceImageSparseMemoryRequirements(Device&, const VkDeviceImageMemoryRequirements&,
                                            OutArray<VkSparseImageMemoryRequirements2>) {}

VkResult QueueBindSparse(Queue&, std::span<const VkBindSparseInfo>, Fence*) {
  refuse("VUID-vkQueueBindSparse-queuetype", "sparseBinding");
}

void GetPhysicalDeviceExternalBufferProperties(PhysicalDevice&, const VkPhysicalDeviceExternalBufferInfo& info,
                                               VkExternalBufferProperties& properties) {
  properties.externalMemoryProperties = {.compatibleHandleTypes = VkFlags(info.handleType)};
}

void GetPhysicalDeviceExternalFenceProperties(PhysicalDevice&, const VkPhysicalDeviceExternalFenceInfo&,
                                              VkExternalFenceProperties& properties) {
  assignKeepingChain(properties, {});
}

void GetPhysicalDeviceExternalSemaphoreProperties(PhysicalDevice&, const VkPhysicalDeviceExternalSemaphoreInfo&,
                                                  VkExternalSemaphoreProperties& properties) {
  assignKeepingChain(properties, {});
}

VkResult CreateSamplerYcbcrConversion(Device&, const VkSamplerYcbcrConversionCreateInfo&, const VkAllocationCallbacks*,
                                      VkSamplerYcbcrConversion&) {
  refuse("VUID-vkCreateSamplerYcbcrConversion-None-01648", "samplerYcbcrConversion");
}

void DestroySamplerYcbcrConversion(Device&, SamplerYcbcrConversion*, const VkAllocationCallbacks*) {}

void CmdSetPatchControlPointsEXT(CommandBuffer&, uint32_t) {
  refuse("VUID-vkCmdSetPatchControlPointsEXT-None-09422", "extendedDynamicState2PatchControlPoints");
}

uint64_t GetBufferOpaqueCaptureAddress(Device&, const VkBufferDeviceAddressInfo&) { return 0; }
uint64_t GetDeviceMemoryOpaqueCaptureAddress(Device&, const VkDeviceMemoryOpaqueCaptureAddressInfo&) { return 0; }

}  // namespace swivel::icd

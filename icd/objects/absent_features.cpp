// Commands of optional features that Swivel does not offer: sparse resources, and capture and replay of addresses.
// Queries report no support, and the other commands report invalid usage.
#include "base/errors.hpp"
#include "icd/object.hpp"

namespace swivel::icd {
namespace {

[[noreturn]] void refuseDescriptorCapture() {
  throw InvalidUsage(
      "VUID-vkGetBufferOpaqueCaptureDescriptorDataEXT-None-08072",
      "this needs the descriptorBufferCaptureReplay feature, which Swivel does not offer; query it first");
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
  throw InvalidUsage("VUID-vkQueueBindSparse-queuetype",
                     "this needs the sparseBinding feature, which Swivel does not offer; query it first");
}

uint64_t GetBufferOpaqueCaptureAddress(Device&, const VkBufferDeviceAddressInfo&) { return 0; }
uint64_t GetDeviceMemoryOpaqueCaptureAddress(Device&, const VkDeviceMemoryOpaqueCaptureAddressInfo&) { return 0; }

VkResult GetBufferOpaqueCaptureDescriptorDataEXT(Device&, const VkBufferCaptureDescriptorDataInfoEXT&, void*) {
  refuseDescriptorCapture();
}
VkResult GetAccelerationStructureOpaqueCaptureDescriptorDataEXT(
    Device&, const VkAccelerationStructureCaptureDescriptorDataInfoEXT&, void*) {
  refuseDescriptorCapture();
}
VkResult GetImageOpaqueCaptureDescriptorDataEXT(Device&, const VkImageCaptureDescriptorDataInfoEXT&, void*) {
  refuseDescriptorCapture();
}
VkResult GetImageViewOpaqueCaptureDescriptorDataEXT(Device&, const VkImageViewCaptureDescriptorDataInfoEXT&, void*) {
  refuseDescriptorCapture();
}
VkResult GetSamplerOpaqueCaptureDescriptorDataEXT(Device&, const VkSamplerCaptureDescriptorDataInfoEXT&, void*) {
  refuseDescriptorCapture();
}

}  // namespace swivel::icd

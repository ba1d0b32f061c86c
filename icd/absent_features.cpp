// Commands of optional features that Swivel does not offer: sparse resources, external fences and semaphores,
// capture and replay of addresses, and the dynamic state of absent extensions. Queries answer that there is none; the
// rest are mistakes.
#include <string>

#include "base/errors.hpp"
#include "icd/chain.hpp"
#include "icd/object.hpp"

namespace swivel::icd {
namespace {

[[noreturn]] void refuse(const char* vuid, const std::string& feature) {
  throw InvalidUsage(vuid, "this needs the " + feature + " feature, which Swivel does not offer; query it first");
}

[[noreturn]] void refuseState(const std::string& state) {
  refuse("Swivel-absent-feature", "extendedDynamicState3" + state);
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

void GetPhysicalDeviceExternalFenceProperties(PhysicalDevice&, const VkPhysicalDeviceExternalFenceInfo&,
                                              VkExternalFenceProperties& properties) {
  assignKeepingChain(properties, {});
}

void GetPhysicalDeviceExternalSemaphoreProperties(PhysicalDevice&, const VkPhysicalDeviceExternalSemaphoreInfo&,
                                                  VkExternalSemaphoreProperties& properties) {
  assignKeepingChain(properties, {});
}

uint64_t GetBufferOpaqueCaptureAddress(Device&, const VkBufferDeviceAddressInfo&) { return 0; }
uint64_t GetDeviceMemoryOpaqueCaptureAddress(Device&, const VkDeviceMemoryOpaqueCaptureAddressInfo&) { return 0; }

void CmdSetColorBlendAdvancedEXT(CommandBuffer&, uint32_t, std::span<const VkColorBlendAdvancedEXT>) {
  refuseState("ColorBlendAdvanced");
}
void CmdSetConservativeRasterizationModeEXT(CommandBuffer&, VkConservativeRasterizationModeEXT) {
  refuseState("ConservativeRasterizationMode");
}
void CmdSetCoverageModulationModeNV(CommandBuffer&, VkCoverageModulationModeNV) {
  refuseState("CoverageModulationMode");
}
void CmdSetCoverageModulationTableEnableNV(CommandBuffer&, VkBool32) { refuseState("CoverageModulationTableEnable"); }
void CmdSetCoverageModulationTableNV(CommandBuffer&, std::span<const float>) { refuseState("CoverageModulationTable"); }
void CmdSetCoverageReductionModeNV(CommandBuffer&, VkCoverageReductionModeNV) { refuseState("CoverageReductionMode"); }
void CmdSetCoverageToColorEnableNV(CommandBuffer&, VkBool32) { refuseState("CoverageToColorEnable"); }
void CmdSetCoverageToColorLocationNV(CommandBuffer&, uint32_t) { refuseState("CoverageToColorLocation"); }
void CmdSetExtraPrimitiveOverestimationSizeEXT(CommandBuffer&, float) {
  refuseState("ExtraPrimitiveOverestimationSize");
}
void CmdSetRepresentativeFragmentTestEnableNV(CommandBuffer&, VkBool32) {
  refuseState("RepresentativeFragmentTestEnable");
}
void CmdSetShadingRateImageEnableNV(CommandBuffer&, VkBool32) { refuseState("ShadingRateImageEnable"); }
void CmdSetViewportSwizzleNV(CommandBuffer&, uint32_t, std::span<const VkViewportSwizzleNV>) {
  refuseState("ViewportSwizzle");
}
void CmdSetViewportWScalingEnableNV(CommandBuffer&, VkBool32) { refuseState("ViewportWScalingEnable"); }

}  // namespace swivel::icd

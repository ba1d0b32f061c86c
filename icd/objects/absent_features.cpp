// Commands of optional features that Swivel does not offer: sparse resources, external fences and semaphores, capture
// and replay of addresses, and the dynamic state of absent extensions. Queries report no support, and the other
// commands report invalid usage.
#include <string>

#include "base/errors.hpp"
#include "icd/chain.hpp"
#include "icd/failure.hpp"
#include "icd/object.hpp"

namespace swivel::icd {
namespace {

std::string adviceFor(const std::string& feature) {
  return "this needs the " + feature + " feature, which Swivel does not offer; query it first";
}

void skipState(const CommandBuffer& commands, const std::string& state) {
  UsageReporter(commands).report("Swivel-absent-feature", adviceFor("extendedDynamicState3" + state));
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
  throw InvalidUsage("VUID-vkQueueBindSparse-queuetype", adviceFor("sparseBinding"));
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

void CmdSetColorBlendAdvancedEXT(CommandBuffer& commands, uint32_t, std::span<const VkColorBlendAdvancedEXT>) {
  skipState(commands, "ColorBlendAdvanced");
}
void CmdSetConservativeRasterizationModeEXT(CommandBuffer& commands, VkConservativeRasterizationModeEXT) {
  skipState(commands, "ConservativeRasterizationMode");
}
void CmdSetCoverageModulationModeNV(CommandBuffer& commands, VkCoverageModulationModeNV) {
  skipState(commands, "CoverageModulationMode");
}
void CmdSetCoverageModulationTableEnableNV(CommandBuffer& commands, VkBool32) {
  skipState(commands, "CoverageModulationTableEnable");
}
void CmdSetCoverageModulationTableNV(CommandBuffer& commands, std::span<const float>) {
  skipState(commands, "CoverageModulationTable");
}
void CmdSetCoverageReductionModeNV(CommandBuffer& commands, VkCoverageReductionModeNV) {
  skipState(commands, "CoverageReductionMode");
}
void CmdSetCoverageToColorEnableNV(CommandBuffer& commands, VkBool32) { skipState(commands, "CoverageToColorEnable"); }
void CmdSetCoverageToColorLocationNV(CommandBuffer& commands, uint32_t) {
  skipState(commands, "CoverageToColorLocation");
}
void CmdSetExtraPrimitiveOverestimationSizeEXT(CommandBuffer& commands, float) {
  skipState(commands, "ExtraPrimitiveOverestimationSize");
}
void CmdSetRepresentativeFragmentTestEnableNV(CommandBuffer& commands, VkBool32) {
  skipState(commands, "RepresentativeFragmentTestEnable");
}
void CmdSetShadingRateImageEnableNV(CommandBuffer& commands, VkBool32) {
  skipState(commands, "ShadingRateImageEnable");
}
void CmdSetViewportSwizzleNV(CommandBuffer& commands, uint32_t, std::span<const VkViewportSwizzleNV>) {
  skipState(commands, "ViewportSwizzle");
}
void CmdSetViewportWScalingEnableNV(CommandBuffer& commands, VkBool32) {
  skipState(commands, "ViewportWScalingEnable");
}

}  // namespace swivel::icd

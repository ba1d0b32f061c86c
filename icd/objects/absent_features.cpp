// Commands of optional features that Swivel does not offer: sparse resources, capture and replay of addresses, and the
// dynamic state of absent extensions. Queries report no support, and the other commands report invalid usage.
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

uint64_t GetBufferOpaqueCaptureAddress(Device&, const VkBufferDeviceAddressInfo&) { return 0; }
uint64_t GetDeviceMemoryOpaqueCaptureAddress(Device&, const VkDeviceMemoryOpaqueCaptureAddressInfo&) { return 0; }

// Defines vkCmdSet<State><Suffix>, which has these parameters after the command buffer.
#define SWIVEL_ABSENT_STATE(State, Suffix, ...)                                                         \
  void CmdSet##State##Suffix(CommandBuffer& commands, __VA_ARGS__) {                                    \
    UsageReporter(commands).report("Swivel-absent-feature", adviceFor("extendedDynamicState3" #State)); \
  }

SWIVEL_ABSENT_STATE(ConservativeRasterizationMode, EXT, VkConservativeRasterizationModeEXT)
SWIVEL_ABSENT_STATE(CoverageModulationMode, NV, VkCoverageModulationModeNV)
SWIVEL_ABSENT_STATE(CoverageModulationTableEnable, NV, VkBool32)
SWIVEL_ABSENT_STATE(CoverageModulationTable, NV, std::span<const float>)
SWIVEL_ABSENT_STATE(CoverageReductionMode, NV, VkCoverageReductionModeNV)
SWIVEL_ABSENT_STATE(CoverageToColorEnable, NV, VkBool32)
SWIVEL_ABSENT_STATE(CoverageToColorLocation, NV, uint32_t)
SWIVEL_ABSENT_STATE(ExtraPrimitiveOverestimationSize, EXT, float)
SWIVEL_ABSENT_STATE(RepresentativeFragmentTestEnable, NV, VkBool32)
SWIVEL_ABSENT_STATE(ShadingRateImageEnable, NV, VkBool32)
SWIVEL_ABSENT_STATE(ViewportSwizzle, NV, uint32_t, std::span<const VkViewportSwizzleNV>)
SWIVEL_ABSENT_STATE(ViewportWScalingEnable, NV, VkBool32)

}  // namespace swivel::icd

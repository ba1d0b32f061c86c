#include <fmt/core.h>

#include <array>

#include "base/log.hpp"
#include "icd/capabilities.hpp"
#include "icd/chain.hpp"
#include "icd/failure.hpp"

namespace swivel::icd {
namespace {

constexpr VkPhysicalDeviceFeatures kVulkan10{
    .robustBufferAccess = VK_TRUE,
    .fullDrawIndexUint32 = VK_TRUE,
    .imageCubeArray = VK_TRUE,
    .independentBlend = VK_TRUE,
    .sampleRateShading = VK_TRUE,
    .dualSrcBlend = VK_TRUE,
    .logicOp = VK_TRUE,
    .multiDrawIndirect = VK_TRUE,
    .drawIndirectFirstInstance = VK_TRUE,
    .depthClamp = VK_TRUE,
    .depthBiasClamp = VK_TRUE,
    .fillModeNonSolid = VK_TRUE,
    .depthBounds = VK_TRUE,
    .wideLines = VK_TRUE,
    .largePoints = VK_TRUE,
    .alphaToOne = VK_TRUE,
    .multiViewport = VK_TRUE,
    .samplerAnisotropy = VK_TRUE,
    .textureCompressionETC2 = VK_TRUE,
    .textureCompressionASTC_LDR = VK_TRUE,
    .textureCompressionBC = VK_TRUE,
    .occlusionQueryPrecise = VK_TRUE,
    .pipelineStatisticsQuery = VK_TRUE,
    .vertexPipelineStoresAndAtomics = VK_TRUE,
    .fragmentStoresAndAtomics = VK_TRUE,
    .shaderImageGatherExtended = VK_TRUE,
    .shaderStorageImageExtendedFormats = VK_TRUE,
    .shaderStorageImageMultisample = VK_TRUE,
    .shaderStorageImageReadWithoutFormat = VK_TRUE,
    .shaderStorageImageWriteWithoutFormat = VK_TRUE,
    .shaderUniformBufferArrayDynamicIndexing = VK_TRUE,
    .shaderSampledImageArrayDynamicIndexing = VK_TRUE,
    .shaderStorageBufferArrayDynamicIndexing = VK_TRUE,
    .shaderStorageImageArrayDynamicIndexing = VK_TRUE,
    .shaderClipDistance = VK_TRUE,
    .shaderCullDistance = VK_TRUE,
    .shaderFloat64 = VK_TRUE,
    .shaderInt64 = VK_TRUE,
    .shaderInt16 = VK_TRUE,
    .shaderResourceMinLod = VK_TRUE,
    .variableMultisampleRate = VK_TRUE,
    .inheritedQueries = VK_TRUE,
};

constexpr VkPhysicalDeviceVulkan11Features kVulkan11{
    .storageBuffer16BitAccess = VK_TRUE,
    .uniformAndStorageBuffer16BitAccess = VK_TRUE,
    .storagePushConstant16 = VK_TRUE,
    .storageInputOutput16 = VK_TRUE,
    .multiview = VK_TRUE,
    .variablePointersStorageBuffer = VK_TRUE,
    .variablePointers = VK_TRUE,
    .shaderDrawParameters = VK_TRUE,
};

constexpr VkPhysicalDeviceVulkan12Features kVulkan12{
    .samplerMirrorClampToEdge = VK_TRUE,
    .drawIndirectCount = VK_TRUE,
    .storageBuffer8BitAccess = VK_TRUE,
    .uniformAndStorageBuffer8BitAccess = VK_TRUE,
    .storagePushConstant8 = VK_TRUE,
    .shaderBufferInt64Atomics = VK_TRUE,
    .shaderSharedInt64Atomics = VK_TRUE,
    .shaderFloat16 = VK_TRUE,
    .shaderInt8 = VK_TRUE,
    .descriptorIndexing = VK_TRUE,
    .shaderInputAttachmentArrayDynamicIndexing = VK_TRUE,
    .shaderUniformTexelBufferArrayDynamicIndexing = VK_TRUE,
    .shaderStorageTexelBufferArrayDynamicIndexing = VK_TRUE,
    .shaderUniformBufferArrayNonUniformIndexing = VK_TRUE,
    .shaderSampledImageArrayNonUniformIndexing = VK_TRUE,
    .shaderStorageBufferArrayNonUniformIndexing = VK_TRUE,
    .shaderStorageImageArrayNonUniformIndexing = VK_TRUE,
    .shaderInputAttachmentArrayNonUniformIndexing = VK_TRUE,
    .shaderUniformTexelBufferArrayNonUniformIndexing = VK_TRUE,
    .shaderStorageTexelBufferArrayNonUniformIndexing = VK_TRUE,
    .descriptorBindingUniformBufferUpdateAfterBind = VK_TRUE,
    .descriptorBindingSampledImageUpdateAfterBind = VK_TRUE,
    .descriptorBindingStorageImageUpdateAfterBind = VK_TRUE,
    .descriptorBindingStorageBufferUpdateAfterBind = VK_TRUE,
    .descriptorBindingUniformTexelBufferUpdateAfterBind = VK_TRUE,
    .descriptorBindingStorageTexelBufferUpdateAfterBind = VK_TRUE,
    .descriptorBindingUpdateUnusedWhilePending = VK_TRUE,
    .descriptorBindingPartiallyBound = VK_TRUE,
    .descriptorBindingVariableDescriptorCount = VK_TRUE,
    .runtimeDescriptorArray = VK_TRUE,
    .samplerFilterMinmax = VK_TRUE,
    .scalarBlockLayout = VK_TRUE,
    .imagelessFramebuffer = VK_TRUE,
    .uniformBufferStandardLayout = VK_TRUE,
    .shaderSubgroupExtendedTypes = VK_TRUE,
    .separateDepthStencilLayouts = VK_TRUE,
    .hostQueryReset = VK_TRUE,
    .timelineSemaphore = VK_TRUE,
    .bufferDeviceAddress = VK_TRUE,
    .vulkanMemoryModel = VK_TRUE,
    .vulkanMemoryModelDeviceScope = VK_TRUE,
    .vulkanMemoryModelAvailabilityVisibilityChains = VK_TRUE,
    .shaderOutputViewportIndex = VK_TRUE,
    .shaderOutputLayer = VK_TRUE,
    .subgroupBroadcastDynamicId = VK_TRUE,
};

constexpr VkPhysicalDeviceVulkan13Features kVulkan13{
    .robustImageAccess = VK_TRUE,
    .inlineUniformBlock = VK_TRUE,
    .descriptorBindingInlineUniformBlockUpdateAfterBind = VK_TRUE,
    .pipelineCreationCacheControl = VK_TRUE,
    .privateData = VK_TRUE,
    .shaderDemoteToHelperInvocation = VK_TRUE,
    .shaderTerminateInvocation = VK_TRUE,
    .subgroupSizeControl = VK_TRUE,
    .computeFullSubgroups = VK_TRUE,
    .synchronization2 = VK_TRUE,
    .shaderZeroInitializeWorkgroupMemory = VK_TRUE,
    .dynamicRendering = VK_TRUE,
    .shaderIntegerDotProduct = VK_TRUE,
    .maintenance4 = VK_TRUE,
};

void fillFeatures(VkBaseOutStructure& out) {
  static constexpr CoreFeatures kCore{kVulkan11, kVulkan12, kVulkan13};
  if (fillFromCore(out, kCore)) return;
  fillIfSameType(out, VkPhysicalDeviceFeatures2{.features = kVulkan10});
  fillIfSameType(out, VkPhysicalDevice4444FormatsFeaturesEXT{.formatA4R4G4B4 = VK_TRUE, .formatA4B4G4R4 = VK_TRUE});
  fillIfSameType(out, VkPhysicalDeviceBorderColorSwizzleFeaturesEXT{.borderColorSwizzle = VK_TRUE,
                                                                    .borderColorSwizzleFromImage = VK_TRUE});
  fillIfSameType(out, VkPhysicalDeviceColorWriteEnableFeaturesEXT{.colorWriteEnable = VK_TRUE});
  fillIfSameType(out, VkPhysicalDeviceCustomBorderColorFeaturesEXT{.customBorderColors = VK_TRUE,
                                                                   .customBorderColorWithoutFormat = VK_TRUE});
  fillIfSameType(out, VkPhysicalDeviceDepthClipEnableFeaturesEXT{.depthClipEnable = VK_TRUE});
  fillIfSameType(out, VkPhysicalDeviceExtendedDynamicState2FeaturesEXT{.extendedDynamicState2 = VK_TRUE,
                                                                       .extendedDynamicState2LogicOp = VK_TRUE});
  fillIfSameType(out, VkPhysicalDeviceExtendedDynamicStateFeaturesEXT{.extendedDynamicState = VK_TRUE});
  fillIfSameType(out, VkPhysicalDeviceFragmentShadingRateFeaturesKHR{.pipelineFragmentShadingRate = VK_TRUE,
                                                                     .primitiveFragmentShadingRate = VK_TRUE,
                                                                     .attachmentFragmentShadingRate = VK_TRUE});
  fillIfSameType(out,
                 VkPhysicalDeviceImage2DViewOf3DFeaturesEXT{.image2DViewOf3D = VK_TRUE, .sampler2DViewOf3D = VK_TRUE});
  fillIfSameType(out, VkPhysicalDeviceIndexTypeUint8FeaturesEXT{.indexTypeUint8 = VK_TRUE});
  fillIfSameType(out, VkPhysicalDeviceNonSeamlessCubeMapFeaturesEXT{.nonSeamlessCubeMap = VK_TRUE});
  fillIfSameType(out, VkPhysicalDeviceProvokingVertexFeaturesEXT{.provokingVertexLast = VK_TRUE});
  fillIfSameType(out, VkPhysicalDeviceRobustness2FeaturesEXT{
                          .robustBufferAccess2 = VK_TRUE, .robustImageAccess2 = VK_TRUE, .nullDescriptor = VK_TRUE});
  fillIfSameType(out, VkPhysicalDeviceShaderAtomicFloatFeaturesEXT{.shaderBufferFloat32Atomics = VK_TRUE,
                                                                   .shaderBufferFloat32AtomicAdd = VK_TRUE,
                                                                   .shaderBufferFloat64Atomics = VK_TRUE,
                                                                   .shaderBufferFloat64AtomicAdd = VK_TRUE,
                                                                   .shaderSharedFloat32Atomics = VK_TRUE,
                                                                   .shaderSharedFloat32AtomicAdd = VK_TRUE,
                                                                   .shaderSharedFloat64Atomics = VK_TRUE,
                                                                   .shaderSharedFloat64AtomicAdd = VK_TRUE,
                                                                   .shaderImageFloat32Atomics = VK_TRUE,
                                                                   .shaderImageFloat32AtomicAdd = VK_TRUE});
  fillIfSameType(
      out, VkPhysicalDeviceShaderSubgroupUniformControlFlowFeaturesKHR{.shaderSubgroupUniformControlFlow = VK_TRUE});
  fillIfSameType(out, VkPhysicalDeviceTexelBufferAlignmentFeaturesEXT{.texelBufferAlignment = VK_TRUE});
  fillIfSameType(out, VkPhysicalDeviceTilePropertiesFeaturesQCOM{.tileProperties = VK_TRUE});
  fillIfSameType(out,
                 VkPhysicalDeviceVertexAttributeDivisorFeaturesEXT{.vertexAttributeInstanceRateDivisor = VK_TRUE,
                                                                   .vertexAttributeInstanceRateZeroDivisor = VK_TRUE});
  fillIfSameType(out, VkPhysicalDeviceWorkgroupMemoryExplicitLayoutFeaturesKHR{
                          .workgroupMemoryExplicitLayout = VK_TRUE,
                          .workgroupMemoryExplicitLayoutScalarBlockLayout = VK_TRUE,
                          .workgroupMemoryExplicitLayout8BitAccess = VK_TRUE,
                          .workgroupMemoryExplicitLayout16BitAccess = VK_TRUE});
}

// Every feature structure is this, cut short.
struct AnyFeatures {
  VkBaseOutStructure header;
  std::array<VkBool32, 64> flags;
};

void checkFeatures(VkStructureType type, const void* requestedFlags) {
  const std::span<const char* const> names = featureNames(type);
  AnyFeatures offered{.header = {type}};
  fillFeatures(offered.header);
  for (size_t index = 0; index < names.size(); ++index) {
    if (static_cast<const VkBool32*>(requestedFlags)[index] && !offered.flags[index]) {
      log(LogLevel::Warning, fmt::format("vkCreateDevice: the {} feature is not offered", names[index]));
      throw Failure{VK_ERROR_FEATURE_NOT_PRESENT};
    }
  }
}

}  // namespace

void checkRequestedFeatures(const VkDeviceCreateInfo& info) {
  if (info.pEnabledFeatures) checkFeatures(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, info.pEnabledFeatures);
  for (auto* link = static_cast<const VkBaseInStructure*>(info.pNext); link; link = link->pNext) {
    checkFeatures(link->sType, link + 1);
  }
}

void GetPhysicalDeviceFeatures(PhysicalDevice&, VkPhysicalDeviceFeatures& features) { features = kVulkan10; }

void GetPhysicalDeviceFeatures2(PhysicalDevice&, VkPhysicalDeviceFeatures2& features) {
  for (auto* link = reinterpret_cast<VkBaseOutStructure*>(&features); link; link = link->pNext) fillFeatures(*link);
}

}  // namespace swivel::icd

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cassert>

#include "base/log.hpp"
#include "icd/chain.hpp"
#include "icd/failure.hpp"
#include "icd/objects/capabilities.hpp"

namespace swivel::icd {
namespace {

constexpr VkPhysicalDeviceFeatures kVulkan10{
    .robustBufferAccess = VK_TRUE,
    .fullDrawIndexUint32 = VK_TRUE,
    .imageCubeArray = VK_TRUE,
    .independentBlend = VK_TRUE,
    .geometryShader = VK_TRUE,
    .tessellationShader = VK_TRUE,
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
    .shaderTessellationAndGeometryPointSize = VK_TRUE,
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
    .multiviewGeometryShader = VK_TRUE,
    .multiviewTessellationShader = VK_TRUE,
    .variablePointersStorageBuffer = VK_TRUE,
    .variablePointers = VK_TRUE,
    .samplerYcbcrConversion = VK_TRUE,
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

constexpr VkPhysicalDeviceExtendedDynamicState3FeaturesEXT kDynamicState3{
    .extendedDynamicState3TessellationDomainOrigin = VK_TRUE,
    .extendedDynamicState3DepthClampEnable = VK_TRUE,
    .extendedDynamicState3PolygonMode = VK_TRUE,
    .extendedDynamicState3RasterizationSamples = VK_TRUE,
    .extendedDynamicState3SampleMask = VK_TRUE,
    .extendedDynamicState3AlphaToCoverageEnable = VK_TRUE,
    .extendedDynamicState3AlphaToOneEnable = VK_TRUE,
    .extendedDynamicState3LogicOpEnable = VK_TRUE,
    .extendedDynamicState3ColorBlendEnable = VK_TRUE,
    .extendedDynamicState3ColorBlendEquation = VK_TRUE,
    .extendedDynamicState3ColorWriteMask = VK_TRUE,
    .extendedDynamicState3RasterizationStream = VK_TRUE,
    .extendedDynamicState3DepthClipEnable = VK_TRUE,
    .extendedDynamicState3SampleLocationsEnable = VK_TRUE,
    .extendedDynamicState3ProvokingVertexMode = VK_TRUE,
    .extendedDynamicState3LineRasterizationMode = VK_TRUE,
    .extendedDynamicState3LineStippleEnable = VK_TRUE,
    .extendedDynamicState3DepthClipNegativeOneToOne = VK_TRUE,
};

constexpr VkPhysicalDeviceShaderAtomicFloatFeaturesEXT kFloatAtomics{
    .shaderBufferFloat32Atomics = VK_TRUE,
    .shaderBufferFloat32AtomicAdd = VK_TRUE,
    .shaderBufferFloat64Atomics = VK_TRUE,
    .shaderBufferFloat64AtomicAdd = VK_TRUE,
    .shaderSharedFloat32Atomics = VK_TRUE,
    .shaderSharedFloat32AtomicAdd = VK_TRUE,
    .shaderSharedFloat64Atomics = VK_TRUE,
    .shaderSharedFloat64AtomicAdd = VK_TRUE,
    .shaderImageFloat32Atomics = VK_TRUE,
    .shaderImageFloat32AtomicAdd = VK_TRUE,
};

constexpr VkPhysicalDeviceShaderAtomicFloat2FeaturesEXT kMoreFloatAtomics{
    .shaderBufferFloat16Atomics = VK_TRUE,
    .shaderBufferFloat16AtomicAdd = VK_TRUE,
    .shaderBufferFloat16AtomicMinMax = VK_TRUE,
    .shaderBufferFloat32AtomicMinMax = VK_TRUE,
    .shaderBufferFloat64AtomicMinMax = VK_TRUE,
    .shaderSharedFloat16Atomics = VK_TRUE,
    .shaderSharedFloat16AtomicAdd = VK_TRUE,
    .shaderSharedFloat16AtomicMinMax = VK_TRUE,
    .shaderSharedFloat32AtomicMinMax = VK_TRUE,
    .shaderSharedFloat64AtomicMinMax = VK_TRUE,
    .shaderImageFloat32AtomicMinMax = VK_TRUE,
};

// Swivel supports every feature in these structures.
constexpr VkStructureType kWholeStructures[] = {
    kStructureType<VkPhysicalDevice4444FormatsFeaturesEXT>,
    kStructureType<VkPhysicalDeviceAttachmentFeedbackLoopLayoutFeaturesEXT>,
    kStructureType<VkPhysicalDeviceBorderColorSwizzleFeaturesEXT>,
    kStructureType<VkPhysicalDeviceColorWriteEnableFeaturesEXT>,
    kStructureType<VkPhysicalDeviceConditionalRenderingFeaturesEXT>,
    kStructureType<VkPhysicalDeviceCustomBorderColorFeaturesEXT>,
    kStructureType<VkPhysicalDeviceDepthClipControlFeaturesEXT>,
    kStructureType<VkPhysicalDeviceDepthClipEnableFeaturesEXT>,
    kStructureType<VkPhysicalDeviceExtendedDynamicState2FeaturesEXT>,
    kStructureType<VkPhysicalDeviceExtendedDynamicStateFeaturesEXT>,
    kStructureType<VkPhysicalDeviceFragmentShadingRateFeaturesKHR>,
    kStructureType<VkPhysicalDeviceImage2DViewOf3DFeaturesEXT>,
    kStructureType<VkPhysicalDeviceImageViewMinLodFeaturesEXT>,
    kStructureType<VkPhysicalDeviceIndexTypeUint8FeaturesEXT>,
    kStructureType<VkPhysicalDeviceLineRasterizationFeaturesEXT>,
    kStructureType<VkPhysicalDeviceMemoryPriorityFeaturesEXT>,
    kStructureType<VkPhysicalDeviceMultiDrawFeaturesEXT>,
    kStructureType<VkPhysicalDeviceMutableDescriptorTypeFeaturesEXT>,
    kStructureType<VkPhysicalDeviceNonSeamlessCubeMapFeaturesEXT>,
    kStructureType<VkPhysicalDevicePipelineRobustnessFeaturesEXT>,
    kStructureType<VkPhysicalDevicePrimitiveTopologyListRestartFeaturesEXT>,
    kStructureType<VkPhysicalDevicePrimitivesGeneratedQueryFeaturesEXT>,
    kStructureType<VkPhysicalDeviceProvokingVertexFeaturesEXT>,
    kStructureType<VkPhysicalDeviceRGBA10X6FormatsFeaturesEXT>,
    kStructureType<VkPhysicalDeviceRobustness2FeaturesEXT>,
    kStructureType<VkPhysicalDeviceShaderSubgroupUniformControlFlowFeaturesKHR>,
    kStructureType<VkPhysicalDeviceTexelBufferAlignmentFeaturesEXT>,
    kStructureType<VkPhysicalDeviceTilePropertiesFeaturesQCOM>,
    kStructureType<VkPhysicalDeviceTransformFeedbackFeaturesEXT>,
    kStructureType<VkPhysicalDeviceVertexAttributeDivisorFeaturesEXT>,
    kStructureType<VkPhysicalDeviceVertexInputDynamicStateFeaturesEXT>,
    kStructureType<VkPhysicalDeviceWorkgroupMemoryExplicitLayoutFeaturesKHR>,
    kStructureType<VkPhysicalDeviceYcbcr2Plane444FormatsFeaturesEXT>,
    kStructureType<VkPhysicalDeviceYcbcrImageArraysFeaturesEXT>,
};

// Every feature structure has the layout of a prefix of this.
struct AnyFeatures {
  VkBaseOutStructure header;
  std::array<VkBool32, 64> flags;
};

void fillFeatures(VkBaseOutStructure& out) {
  static constexpr CoreFeatures kCore{kVulkan11, kVulkan12, kVulkan13};
  if (fillFromCore(out, kCore)) return;
  fillIfSameType(out, VkPhysicalDeviceFeatures2{.features = kVulkan10});
  fillIfSameType(out, kDynamicState3);
  fillIfSameType(out, kFloatAtomics);
  fillIfSameType(out, kMoreFloatAtomics);
  fillIfSameType(out, VkPhysicalDeviceShaderImageAtomicInt64FeaturesEXT{.shaderImageInt64Atomics = VK_TRUE});
  if (std::count(std::begin(kWholeStructures), std::end(kWholeStructures), out.sType) > 0) {
    std::fill_n(reinterpret_cast<VkBool32*>(&out + 1), featureNames(out.sType).size(), VK_TRUE);
  }
}

// `requestedFlags` are the members of a structure of that type. If it holds no features, they are not read.
void checkFeatures(VkStructureType type, const void* requestedFlags) {
  const std::span<const char* const> names = featureNames(type);
  AnyFeatures offered{.header = {type}};
  assert(names.size() <= offered.flags.size());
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

// The limits and properties of the core versions, and of the extensions in core.txt. The rest are in properties/.
#include "base/settings.hpp"
#include "icd/commands/bind_points.hpp"
#include "icd/object.hpp"
#include "icd/objects/properties/families.hpp"
#include "raster/state.hpp"
#include "shader/stage_interface.hpp"
#include "shader/subgroup_size.hpp"
#include "texture/sampling/views.hpp"

namespace swivel::icd {
namespace {

constexpr uint32_t kMaxInvocations = 1024;
constexpr uint32_t kMaxDynamicBuffersOfAType = texture::kMaxDynamicBuffers / 2;
constexpr uint32_t kMaxInlineBlocks = 32;
constexpr uint32_t kBufferAlignment = 16;
constexpr float kSubpixel = 1.0F / (1 << raster::kSubpixelBits);

constexpr VkPhysicalDeviceLimits kLimits{
    .maxImageDimension1D = kMaxImageSize,
    .maxImageDimension2D = kMaxImageSize,
    .maxImageDimension3D = kMaxImageSize3D,
    .maxImageDimensionCube = kMaxImageSize,
    .maxImageArrayLayers = kMaxImageLayers,
    .maxTexelBufferElements = texture::kMaxTexelBufferElements,
    .maxUniformBufferRange = 65536,
    .maxStorageBufferRange = kMaxBufferRange,
    .maxPushConstantsSize = texture::kMaxPushConstantBytes,
    .maxMemoryAllocationCount = kMaxObjects,
    .maxSamplerAllocationCount = kMaxObjects,
    .bufferImageGranularity = 1,
    .sparseAddressSpaceSize = VkDeviceSize{1} << 37,
    .maxBoundDescriptorSets = texture::kMaxDescriptorSets,
    .maxPerStageDescriptorSamplers = kMaxDescriptors,
    .maxPerStageDescriptorUniformBuffers = kMaxDescriptors,
    .maxPerStageDescriptorStorageBuffers = kMaxDescriptors,
    .maxPerStageDescriptorSampledImages = kMaxDescriptors,
    .maxPerStageDescriptorStorageImages = kMaxDescriptors,
    .maxPerStageDescriptorInputAttachments = kMaxDescriptors,
    .maxPerStageResources = kMaxDescriptors,
    .maxDescriptorSetSamplers = kMaxDescriptors,
    .maxDescriptorSetUniformBuffers = kMaxDescriptors,
    .maxDescriptorSetUniformBuffersDynamic = kMaxDynamicBuffersOfAType,
    .maxDescriptorSetStorageBuffers = kMaxDescriptors,
    .maxDescriptorSetStorageBuffersDynamic = kMaxDynamicBuffersOfAType,
    .maxDescriptorSetSampledImages = kMaxDescriptors,
    .maxDescriptorSetStorageImages = kMaxDescriptors,
    .maxDescriptorSetInputAttachments = kMaxDescriptors,
    .maxVertexInputAttributes = raster::kMaxVertexAttributes,
    .maxVertexInputBindings = raster::kMaxVertexBindings,
    .maxVertexInputAttributeOffset = 2047,
    .maxVertexInputBindingStride = 2048,
    .maxVertexOutputComponents = shader::kMaxSlots,
    .maxTessellationGenerationLevel = raster::kMaxTessellationLevel,
    .maxTessellationPatchSize = raster::kMaxPatchSize,
    .maxTessellationControlPerVertexInputComponents = shader::kMaxSlots,
    .maxTessellationControlPerVertexOutputComponents = shader::kMaxSlots,
    .maxTessellationControlPerPatchOutputComponents = 120,
    .maxTessellationControlTotalOutputComponents = raster::kMaxPatchSize * shader::kMaxSlots,
    .maxTessellationEvaluationInputComponents = shader::kMaxSlots,
    .maxTessellationEvaluationOutputComponents = shader::kMaxSlots,
    .maxGeometryShaderInvocations = raster::kMaxGeometryInvocations,
    .maxGeometryInputComponents = shader::kMaxSlots,
    .maxGeometryOutputComponents = shader::kMaxSlots,
    .maxGeometryOutputVertices = raster::kMaxGeometryVertices,
    .maxGeometryTotalOutputComponents = 4 * raster::kMaxGeometryVertices,
    .maxFragmentInputComponents = shader::kMaxSlots,
    .maxFragmentOutputAttachments = raster::kMaxColorAttachments,
    .maxFragmentDualSrcAttachments = 1,
    .maxFragmentCombinedOutputResources = kMaxDescriptors,
    .maxComputeSharedMemorySize = 65536,
    .maxComputeWorkGroupCount = {65535, 65535, 65535},
    .maxComputeWorkGroupInvocations = kMaxInvocations,
    .maxComputeWorkGroupSize = {kMaxInvocations, kMaxInvocations, 64},
    .subPixelPrecisionBits = raster::kSubpixelBits,
    .subTexelPrecisionBits = texture::kSubTexelBits,
    .mipmapPrecisionBits = texture::kMipmapBits,
    .maxDrawIndexedIndexValue = UINT32_MAX,
    .maxDrawIndirectCount = UINT32_MAX,
    .maxSamplerLodBias = texture::kMaxLodBias,
    .maxSamplerAnisotropy = texture::kMaxAnisotropy,
    .maxViewports = raster::kMaxViewports,
    .maxViewportDimensions = {raster::kMaxFramebufferSize, raster::kMaxFramebufferSize},
    .viewportBoundsRange = {-2 * raster::kMaxFramebufferSize, 2 * raster::kMaxFramebufferSize - 1},
    .viewportSubPixelBits = raster::kSubpixelBits,
    .minMemoryMapAlignment = kMemoryAlignment,
    .minTexelBufferOffsetAlignment = kBufferAlignment,
    .minUniformBufferOffsetAlignment = kBufferAlignment,
    .minStorageBufferOffsetAlignment = kBufferAlignment,
    .minTexelOffset = -8,
    .maxTexelOffset = 7,
    .minTexelGatherOffset = -32,
    .maxTexelGatherOffset = 31,
    .minInterpolationOffset = -0.5F,
    .maxInterpolationOffset = 0.5F,
    .subPixelInterpolationOffsetBits = 4,
    .maxFramebufferWidth = raster::kMaxFramebufferSize,
    .maxFramebufferHeight = raster::kMaxFramebufferSize,
    .maxFramebufferLayers = kMaxImageLayers,
    .framebufferColorSampleCounts = kSampleCounts,
    .framebufferDepthSampleCounts = kSampleCounts,
    .framebufferStencilSampleCounts = kSampleCounts,
    .framebufferNoAttachmentsSampleCounts = kSampleCounts,
    .maxColorAttachments = raster::kMaxColorAttachments,
    .sampledImageColorSampleCounts = kSampleCounts,
    .sampledImageIntegerSampleCounts = kSampleCounts,
    .sampledImageDepthSampleCounts = kSampleCounts,
    .sampledImageStencilSampleCounts = kSampleCounts,
    .storageImageSampleCounts = kSampleCounts,
    .maxSampleMaskWords = 1,
    .timestampComputeAndGraphics = VK_TRUE,
    .timestampPeriod = 1,
    .maxClipDistances = raster::kMaxClipAndCullDistances,
    .maxCullDistances = raster::kMaxClipAndCullDistances,
    .maxCombinedClipAndCullDistances = raster::kMaxClipAndCullDistances,
    .discreteQueuePriorities = 2,
    .pointSizeRange = {1, raster::kMaxPointSize},
    .lineWidthRange = {1, raster::kMaxLineWidth},
    .pointSizeGranularity = 2 * kSubpixel,
    .lineWidthGranularity = 2 * kSubpixel,
    .strictLines = VK_TRUE,
    .standardSampleLocations = VK_TRUE,
    .optimalBufferCopyOffsetAlignment = kMemoryAlignment,
    .optimalBufferCopyRowPitchAlignment = kMemoryAlignment,
    .nonCoherentAtomSize = kMemoryAlignment,
};

constexpr VkPhysicalDeviceVulkan11Properties kVulkan11{
    .deviceUUID = "Swivel device",
    .driverUUID = "Swivel " SWIVEL_VERSION,
    .subgroupSupportedStages = kRayTracingStages | VK_SHADER_STAGE_ALL_GRAPHICS | VK_SHADER_STAGE_COMPUTE_BIT |
                               VK_SHADER_STAGE_TASK_BIT_EXT | VK_SHADER_STAGE_MESH_BIT_EXT,
    .subgroupSupportedOperations = VK_SUBGROUP_FEATURE_BASIC_BIT | VK_SUBGROUP_FEATURE_VOTE_BIT |
                                   VK_SUBGROUP_FEATURE_ARITHMETIC_BIT | VK_SUBGROUP_FEATURE_BALLOT_BIT |
                                   VK_SUBGROUP_FEATURE_SHUFFLE_BIT | VK_SUBGROUP_FEATURE_SHUFFLE_RELATIVE_BIT |
                                   VK_SUBGROUP_FEATURE_CLUSTERED_BIT | VK_SUBGROUP_FEATURE_QUAD_BIT |
                                   VK_SUBGROUP_FEATURE_ROTATE_BIT | VK_SUBGROUP_FEATURE_ROTATE_CLUSTERED_BIT,
    .subgroupQuadOperationsInAllStages = VK_TRUE,
    .pointClippingBehavior = VK_POINT_CLIPPING_BEHAVIOR_ALL_CLIP_PLANES,
    .maxMultiviewViewCount = kMaxViews,
    .maxMultiviewInstanceIndex = INT32_MAX,
    .maxPerSetDescriptors = kMaxDescriptors,
    .maxMemoryAllocationSize = kMaxAddressableSize,
};

constexpr VkResolveModeFlags kStencilResolveModes = VK_RESOLVE_MODE_SAMPLE_ZERO_BIT | VK_RESOLVE_MODE_MIN_BIT |
                                                    VK_RESOLVE_MODE_MAX_BIT | VK_RESOLVE_MODE_CUSTOM_BIT_EXT;

// Khronos has given Swivel neither a driver ID nor a conformance version, so both are zero by default.
constexpr VkPhysicalDeviceVulkan12Properties kVulkan12{
    .driverName = "Swivel",
    .driverInfo = SWIVEL_VERSION,
    .denormBehaviorIndependence = VK_SHADER_FLOAT_CONTROLS_INDEPENDENCE_ALL,
    .roundingModeIndependence = VK_SHADER_FLOAT_CONTROLS_INDEPENDENCE_ALL,
    .shaderSignedZeroInfNanPreserveFloat16 = VK_TRUE,
    .shaderSignedZeroInfNanPreserveFloat32 = VK_TRUE,
    .shaderSignedZeroInfNanPreserveFloat64 = VK_TRUE,
    .shaderDenormPreserveFloat16 = VK_TRUE,
    .shaderDenormPreserveFloat32 = VK_TRUE,
    .shaderDenormPreserveFloat64 = VK_TRUE,
    .shaderRoundingModeRTEFloat16 = VK_TRUE,
    .shaderRoundingModeRTEFloat32 = VK_TRUE,
    .shaderRoundingModeRTEFloat64 = VK_TRUE,
    .maxUpdateAfterBindDescriptorsInAllPools = UINT32_MAX,
    .shaderUniformBufferArrayNonUniformIndexingNative = VK_TRUE,
    .shaderStorageBufferArrayNonUniformIndexingNative = VK_TRUE,
    .robustBufferAccessUpdateAfterBind = VK_TRUE,
    .quadDivergentImplicitLod = VK_TRUE,
    .maxPerStageDescriptorUpdateAfterBindSamplers = kMaxDescriptors,
    .maxPerStageDescriptorUpdateAfterBindUniformBuffers = kMaxDescriptors,
    .maxPerStageDescriptorUpdateAfterBindStorageBuffers = kMaxDescriptors,
    .maxPerStageDescriptorUpdateAfterBindSampledImages = kMaxDescriptors,
    .maxPerStageDescriptorUpdateAfterBindStorageImages = kMaxDescriptors,
    .maxPerStageDescriptorUpdateAfterBindInputAttachments = kMaxDescriptors,
    .maxPerStageUpdateAfterBindResources = kMaxDescriptors,
    .maxDescriptorSetUpdateAfterBindSamplers = kMaxDescriptors,
    .maxDescriptorSetUpdateAfterBindUniformBuffers = kMaxDescriptors,
    .maxDescriptorSetUpdateAfterBindUniformBuffersDynamic = kMaxDynamicBuffersOfAType,
    .maxDescriptorSetUpdateAfterBindStorageBuffers = kMaxDescriptors,
    .maxDescriptorSetUpdateAfterBindStorageBuffersDynamic = kMaxDynamicBuffersOfAType,
    .maxDescriptorSetUpdateAfterBindSampledImages = kMaxDescriptors,
    .maxDescriptorSetUpdateAfterBindStorageImages = kMaxDescriptors,
    .maxDescriptorSetUpdateAfterBindInputAttachments = kMaxDescriptors,
    .supportedDepthResolveModes = kStencilResolveModes | VK_RESOLVE_MODE_AVERAGE_BIT,
    .supportedStencilResolveModes = kStencilResolveModes,
    .independentResolveNone = VK_TRUE,
    .independentResolve = VK_TRUE,
    .filterMinmaxSingleComponentFormats = VK_TRUE,
    .filterMinmaxImageComponentMapping = VK_TRUE,
    .maxTimelineSemaphoreValueDifference = UINT64_MAX,
    .framebufferIntegerColorSampleCounts = kSampleCounts,
};

constexpr VkPhysicalDeviceVulkan13Properties kVulkan13{
    .requiredSubgroupSizeStages = kVulkan11.subgroupSupportedStages,
    .maxInlineUniformBlockSize = kMaxInlineBlockBytes,
    .maxPerStageDescriptorInlineUniformBlocks = kMaxInlineBlocks,
    .maxPerStageDescriptorUpdateAfterBindInlineUniformBlocks = kMaxInlineBlocks,
    .maxDescriptorSetInlineUniformBlocks = kMaxInlineBlocks,
    .maxDescriptorSetUpdateAfterBindInlineUniformBlocks = kMaxInlineBlocks,
    .maxInlineUniformTotalSize = kMaxInlineBlocks * kMaxInlineBlockBytes,
    .storageTexelBufferOffsetAlignmentBytes = kBufferAlignment,
    .storageTexelBufferOffsetSingleTexelAlignment = VK_TRUE,
    .uniformTexelBufferOffsetAlignmentBytes = kBufferAlignment,
    .uniformTexelBufferOffsetSingleTexelAlignment = VK_TRUE,
    .maxBufferSize = kMaxAddressableSize,
};

constexpr VkPhysicalDeviceVulkan14Properties kVulkan14{
    .lineSubPixelPrecisionBits = raster::kSubpixelBits,
    .maxVertexAttribDivisor = UINT32_MAX,
    .supportsNonZeroFirstInstance = VK_TRUE,
    .maxPushDescriptors = kMaxPushDescriptors,
    .dynamicRenderingLocalReadDepthStencilAttachments = VK_TRUE,
    .dynamicRenderingLocalReadMultisampledAttachments = VK_TRUE,
    .earlyFragmentMultisampleCoverageAfterSampleCounting = VK_TRUE,
    .earlyFragmentSampleMaskTestBeforeSampleCounting = VK_TRUE,
    .depthStencilSwizzleOneSupport = VK_TRUE,
    .polygonModePointSize = VK_TRUE,
    .blockTexelViewCompatibleMultipleLayers = VK_TRUE,
    .maxCombinedImageSamplerDescriptorCount = 1,
    .fragmentShadingRateClampCombinerInputs = VK_TRUE,
    // Every access is checked, whatever a device or a pipeline asks for.
    .defaultRobustnessStorageBuffers = VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_ROBUST_BUFFER_ACCESS_2,
    .defaultRobustnessUniformBuffers = VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_ROBUST_BUFFER_ACCESS_2,
    .defaultRobustnessVertexInputs = VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_ROBUST_BUFFER_ACCESS_2,
    .defaultRobustnessImages = VK_PIPELINE_ROBUSTNESS_IMAGE_BEHAVIOR_ROBUST_IMAGE_ACCESS_2,
    .optimalTilingLayoutUUID = "Swivel rows",
    .identicalMemoryTypeRequirements = VK_TRUE,
};

constexpr VkPhysicalDeviceMaintenance7PropertiesKHR kMaintenance7{
    .robustFragmentShadingRateAttachmentAccess = VK_TRUE,
    .separateDepthStencilAttachmentAccess = VK_TRUE,
    .maxDescriptorSetTotalUniformBuffersDynamic = kMaxDynamicBuffersOfAType,
    .maxDescriptorSetTotalStorageBuffersDynamic = kMaxDynamicBuffersOfAType,
    .maxDescriptorSetTotalBuffersDynamic = texture::kMaxDynamicBuffers,
    .maxDescriptorSetUpdateAfterBindTotalUniformBuffersDynamic = kMaxDynamicBuffersOfAType,
    .maxDescriptorSetUpdateAfterBindTotalStorageBuffersDynamic = kMaxDynamicBuffersOfAType,
    .maxDescriptorSetUpdateAfterBindTotalBuffersDynamic = texture::kMaxDynamicBuffers,
};

constexpr VkPhysicalDeviceMaintenance10PropertiesKHR kMaintenance10{
    .resolveSrgbFormatAppliesTransferFunction = VK_TRUE,
    .resolveSrgbFormatSupportsTransferFunctionControl = VK_TRUE,
};

// All layouts are the same in memory.
constexpr VkImageLayout kHostCopyLayouts[] = {
    VK_IMAGE_LAYOUT_GENERAL,
    VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL,
    VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL,
    VK_IMAGE_LAYOUT_DEPTH_STENCIL_READ_ONLY_OPTIMAL,
    VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL,
    VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL,
    VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL,
    VK_IMAGE_LAYOUT_PREINITIALIZED,
    VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL,
    VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_STENCIL_READ_ONLY_OPTIMAL,
    VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_OPTIMAL,
    VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_OPTIMAL,
    VK_IMAGE_LAYOUT_STENCIL_ATTACHMENT_OPTIMAL,
    VK_IMAGE_LAYOUT_STENCIL_READ_ONLY_OPTIMAL,
    VK_IMAGE_LAYOUT_READ_ONLY_OPTIMAL,
    VK_IMAGE_LAYOUT_ATTACHMENT_OPTIMAL,
    VK_IMAGE_LAYOUT_RENDERING_LOCAL_READ,
    VK_IMAGE_LAYOUT_PRESENT_SRC_KHR,
    VK_IMAGE_LAYOUT_FRAGMENT_SHADING_RATE_ATTACHMENT_OPTIMAL_KHR,
    VK_IMAGE_LAYOUT_ATTACHMENT_FEEDBACK_LOOP_OPTIMAL_EXT,
    VK_IMAGE_LAYOUT_FRAGMENT_DENSITY_MAP_OPTIMAL_EXT,
};

template <typename Properties>
void listHostCopyLayouts(VkPhysicalDeviceProperties2& parent) {
  auto* out = findChained<Properties>(parent);
  if (!out) return;
  OutArray(out->copySrcLayoutCount, out->pCopySrcLayouts).addAll(kHostCopyLayouts);
  OutArray(out->copyDstLayoutCount, out->pCopyDstLayouts).addAll(kHostCopyLayouts);
}

constexpr uint32_t packVersion(uint32_t major, uint32_t minor, uint32_t patch) {
  return VK_MAKE_API_VERSION(0, major, minor, patch);
}

CoreProperties coreProperties() {
  CoreProperties core{kVulkan11, kVulkan12, kVulkan13, kVulkan14};
  const uint32_t subgroupSize = shader::subgroupSize();
  core.vulkan11.subgroupSize = core.vulkan13.minSubgroupSize = core.vulkan13.maxSubgroupSize = subgroupSize;
  core.vulkan13.maxComputeWorkgroupSubgroups = kMaxInvocations / subgroupSize;
  if (const auto& version = settings().conformanceVersion) {
    const auto [major, minor, subminor, patch] = *version;
    core.vulkan12.conformanceVersion = {major, minor, subminor, patch};
  }
  return core;
}

void fillProperties(VkBaseOutStructure& out) {
  static const CoreProperties kCore = coreProperties();
  if (fillFromCore(out, kCore)) return;
  fillIfSameType(out, kMaintenance7);
  fillIfSameType(out, VkPhysicalDeviceMaintenance9PropertiesKHR{
                          .image2DViewOf3DSparse = VK_TRUE,
                          .defaultVertexAttributeValue = VK_DEFAULT_VERTEX_ATTRIBUTE_VALUE_ZERO_ZERO_ZERO_ZERO_KHR});
  fillIfSameType(out, kMaintenance10);
  fillIfSameType(out, VkPhysicalDeviceCopyMemoryIndirectPropertiesKHR{.supportedQueues = kQueueFlags});
  fillIfSameType(out, VkPhysicalDeviceRobustness2PropertiesKHR{.robustStorageBufferAccessSizeAlignment = 1,
                                                               .robustUniformBufferAccessSizeAlignment = 1});
  fillPipelineProperties(out);
  fillShaderProperties(out);
  fillPassProperties(out);
  fillFragmentProperties(out);
  fillSamplingProperties(out);
  fillMemoryProperties(out);
}

}  // namespace

const VkPhysicalDeviceProperties& deviceProperties() {
  static constexpr VkPhysicalDeviceProperties kProperties{
      .apiVersion = kApiVersion,
      .driverVersion = packVersion(SWIVEL_VERSION_NUMBERS),
      .deviceType = VK_PHYSICAL_DEVICE_TYPE_CPU,
      .deviceName = "Swivel",
      .pipelineCacheUUID = "Swivel " SWIVEL_VERSION,
      .limits = kLimits,
      .sparseProperties = {.residencyStandard2DBlockShape = VK_TRUE,
                           .residencyStandard2DMultisampleBlockShape = VK_TRUE,
                           .residencyStandard3DBlockShape = VK_TRUE,
                           .residencyNonResidentStrict = VK_TRUE},
  };
  return kProperties;
}

void GetPhysicalDeviceProperties(PhysicalDevice&, VkPhysicalDeviceProperties& properties) {
  properties = deviceProperties();
}

void GetPhysicalDeviceProperties2(PhysicalDevice&, VkPhysicalDeviceProperties2& properties) {
  properties.properties = deviceProperties();
  for (auto* link = static_cast<VkBaseOutStructure*>(properties.pNext); link; link = link->pNext) fillProperties(*link);
  listHostCopyLayouts<VkPhysicalDeviceVulkan14Properties>(properties);
  listHostCopyLayouts<VkPhysicalDeviceHostImageCopyProperties>(properties);
  if (auto* layered = findChained<VkPhysicalDeviceLayeredApiPropertiesListKHR>(properties))
    layered->layeredApiCount = 0;
}

}  // namespace swivel::icd

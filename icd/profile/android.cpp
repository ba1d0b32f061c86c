// android-2022: the figures of the Android Baseline 2022 profile.
#include <algorithm>

#include "base/text_file.hpp"
#include "icd/profile/profile.hpp"
#include "image/format.hpp"

namespace swivel::icd::profile {
namespace {

constexpr const char* kName = "android-2022";
// Later Android profiles require it by these.
constexpr std::string_view kNames[] = {kName, "VP_ANDROID_baseline_2022", "VP_ANDROID_vulkan_profile_2022"};

constexpr std::string_view kExtensions =
    "VK_ANDROID_external_memory_android_hardware_buffer VK_EXT_queue_family_foreign VK_GOOGLE_display_timing "
    "VK_KHR_create_renderpass2 VK_KHR_dedicated_allocation VK_KHR_descriptor_update_template VK_KHR_driver_properties "
    "VK_KHR_external_fence VK_KHR_external_fence_fd VK_KHR_external_memory VK_KHR_external_semaphore "
    "VK_KHR_external_semaphore_fd VK_KHR_get_memory_requirements2 VK_KHR_incremental_present VK_KHR_maintenance1 "
    "VK_KHR_sampler_mirror_clamp_to_edge VK_KHR_storage_buffer_storage_class VK_KHR_swapchain VK_KHR_variable_pointers";

constexpr std::string_view kFeatures =
    "depthBiasClamp fragmentStoresAndAtomics fullDrawIndexUint32 imageCubeArray independentBlend largePoints multiview "
    "robustBufferAccess sampleRateShading samplerYcbcrConversion shaderDrawParameters shaderInt16 "
    "shaderSampledImageArrayDynamicIndexing shaderStorageBufferArrayDynamicIndexing "
    "shaderStorageImageArrayDynamicIndexing shaderUniformBufferArrayDynamicIndexing textureCompressionASTC_LDR "
    "textureCompressionETC2 variablePointers variablePointersStorageBuffer";

void addLimits(Profile& profile) {
  const struct {
    std::vector<Number> values;
    std::string_view names;
  } kLimits[] = {
      {{1}, "maxSampleMaskWords pointSizeGranularity standardSampleLocations"},
      {{2}, "discreteQueuePriorities maxSamplerLodBias"},
      {{4},
       "maxBoundDescriptorSets maxColorAttachments maxDescriptorSetInputAttachments "
       "maxDescriptorSetStorageBuffersDynamic maxFragmentOutputAttachments maxPerStageDescriptorInputAttachments "
       "maxPerStageDescriptorStorageBuffers maxPerStageDescriptorStorageImages mipmapPrecisionBits "
       "subPixelInterpolationOffsetBits subPixelPrecisionBits subTexelPrecisionBits"},
      {{6}, "maxMultiviewViewCount"},
      {{8}, "maxDescriptorSetUniformBuffersDynamic maxFragmentCombinedOutputResources"},
      {{12}, "maxDescriptorSetStorageImages maxPerStageDescriptorUniformBuffers"},
      {{16},
       "maxPerStageDescriptorSampledImages maxPerStageDescriptorSamplers maxVertexInputAttributes "
       "maxVertexInputBindings"},
      {{24}, "maxDescriptorSetStorageBuffers"},
      {{36}, "maxDescriptorSetUniformBuffers"},
      {{44}, "maxPerStageResources"},
      {{48}, "maxDescriptorSetSampledImages maxDescriptorSetSamplers"},
      {{64}, "maxFragmentInputComponents maxVertexOutputComponents"},
      {{128}, "maxComputeWorkGroupInvocations maxPushConstantsSize"},
      {{256},
       "maxFramebufferLayers maxImageArrayLayers minStorageBufferOffsetAlignment minTexelBufferOffsetAlignment "
       "minUniformBufferOffsetAlignment"},
      {{512}, "maxImageDimension3D"},
      {{2047}, "maxVertexInputAttributeOffset"},
      {{2048}, "maxVertexInputBindingStride"},
      {{4000}, "maxSamplerAllocationCount"},
      {{4096},
       "maxFramebufferHeight maxFramebufferWidth maxImageDimension1D maxImageDimension2D maxImageDimensionCube "
       "maxMemoryAllocationCount"},
      {{16384}, "maxComputeSharedMemorySize maxUniformBufferRange"},
      {{65536}, "maxTexelBufferElements"},
      {{(1 << 27) - 1}, "maxMultiviewInstanceIndex"},
      {{1 << 27}, "maxStorageBufferRange"},
      {{-8}, "minTexelOffset"},
      {{7}, "maxTexelOffset"},
      {{-0.5}, "minInterpolationOffset"},
      {{0.4375}, "maxInterpolationOffset"},
      {{1, 511}, "pointSizeRange"},
      {{4096, 4096}, "maxViewportDimensions"},
      {{-8192, 8191}, "viewportBoundsRange"},
      {{128, 128, 64}, "maxComputeWorkGroupSize"},
      {{65535, 65535, 65535}, "maxComputeWorkGroupCount"},
      {{VK_SAMPLE_COUNT_1_BIT}, "sampledImageIntegerSampleCounts storageImageSampleCounts"},
      {{VK_SAMPLE_COUNT_1_BIT | VK_SAMPLE_COUNT_4_BIT},
       "framebufferColorSampleCounts framebufferDepthSampleCounts framebufferNoAttachmentsSampleCounts "
       "framebufferStencilSampleCounts sampledImageColorSampleCounts sampledImageDepthSampleCounts "
       "sampledImageStencilSampleCounts"},
      // The baseline is silent on these, so they are the least that Vulkan 1.1 allows.
      {{0}, "subgroupQuadOperationsInAllStages"},
      {{256}, "nonCoherentAtomSize"},
      {{1024}, "maxPerSetDescriptors"},
      {{1 << 30}, "maxMemoryAllocationSize"},
      {{VK_SHADER_STAGE_COMPUTE_BIT}, "subgroupSupportedStages"},
      {{VK_SUBGROUP_FEATURE_BASIC_BIT}, "subgroupSupportedOperations"}};
  for (const auto& [values, names] : kLimits) {
    for (const std::string_view name : split(names, ' ')) profile.addLimit(std::string(name), values);
  }
}

// Beyond what Vulkan requires, a linear colour image can be drawn to and copied as an optimal one can.
void addFormats(Profile& profile) {
  constexpr VkFormatFeatureFlags2 kLinear = VK_FORMAT_FEATURE_TRANSFER_SRC_BIT | VK_FORMAT_FEATURE_TRANSFER_DST_BIT |
                                            VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT | VK_FORMAT_FEATURE_BLIT_DST_BIT |
                                            VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BLEND_BIT;
  // A profile that names no format would get all of Swivel's.
  profile.addFormat(VK_FORMAT_R8G8B8A8_UNORM, {});
  addRequiredFormats(profile);
  for (auto& [format, features] : profile.formats) {
    const image::FormatInfo& info = image::formatInfo(format);
    if (!info.hasDepth() && !info.isMultiPlanar()) features.linear = features.optimal & kLinear;
  }
}

}  // namespace

std::optional<Profile> builtInProfile(std::string_view name) {
  if (std::ranges::count(kNames, name) == 0) return std::nullopt;
  Profile profile{.name = kName, .apiVersion = VK_MAKE_API_VERSION(0, 1, 1, 106)};
  for (const std::string_view extension : split(kExtensions, ' ')) profile.extensions.emplace(extension);
  for (const std::string_view feature : split(kFeatures, ' ')) profile.features.emplace(feature, true);
  addLimits(profile);
  addFormats(profile);
  return profile;
}

}  // namespace swivel::icd::profile

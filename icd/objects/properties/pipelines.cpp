// The properties of extensions for pipelines, draws and geometry.
#include "icd/objects/properties/families.hpp"
#include "icd/objects/shader_binary.hpp"
#include "raster/state.hpp"
#include "shader/raytracing/launch.hpp"
#include "shader/raytracing/shader_call.hpp"
#include "shader/stage_interface.hpp"

namespace swivel::icd {
namespace {

constexpr VkPhysicalDeviceTransformFeedbackPropertiesEXT kTransformFeedback{
    .maxTransformFeedbackStreams = raster::kMaxStreams,
    .maxTransformFeedbackBuffers = raster::kMaxFeedbackBuffers,
    .maxTransformFeedbackBufferSize = kMaxBufferRange,
    .maxTransformFeedbackStreamDataSize = shader::kMaxSlots * sizeof(uint32_t),
    .maxTransformFeedbackBufferDataSize = shader::kMaxSlots * sizeof(uint32_t),
    .maxTransformFeedbackBufferDataStride = 2048,
    .transformFeedbackQueries = VK_TRUE,
    .transformFeedbackRasterizationStreamSelect = VK_TRUE,
    .transformFeedbackDraw = VK_TRUE,
};

// Nothing needs the alignments. They are the coarsest allowed, so that a table that is right here is right anywhere.
constexpr VkPhysicalDeviceRayTracingPipelinePropertiesKHR kRayTracing{
    .shaderGroupHandleSize = shader::raytracing::kHandleBytes,
    .maxRayRecursionDepth = shader::raytracing::kMaxRayDepth,
    .maxShaderGroupStride = 1U << 16,
    .shaderGroupBaseAlignment = 64,
    .shaderGroupHandleCaptureReplaySize = shader::raytracing::kHandleBytes,
    .maxRayDispatchInvocationCount = shader::raytracing::kMaxLaunchInvocations,
    .shaderGroupHandleAlignment = 32,
    .maxRayHitAttributeSize = shader::raytracing::kMaxAttributeBytes,
};

}  // namespace

void fillPipelineProperties(VkBaseOutStructure& out) {
  fillIfSameType(out, kTransformFeedback);
  fillIfSameType(out, kRayTracing);
  fillIfSameType(out,
                 VkPhysicalDeviceExtendedDynamicState3PropertiesEXT{.dynamicPrimitiveTopologyUnrestricted = VK_TRUE});
  fillIfSameType(out, VkPhysicalDeviceGraphicsPipelineLibraryPropertiesEXT{
                          .graphicsPipelineLibraryFastLinking = VK_TRUE,
                          .graphicsPipelineLibraryIndependentInterpolationDecoration = VK_TRUE});
  fillIfSameType(out, VkPhysicalDeviceLegacyVertexAttributesPropertiesEXT{.nativeUnalignedPerformance = VK_TRUE});
  fillIfSameType(out, kShaderBinaryFormat);
  fillIfSameType(out, VkPhysicalDeviceMultiDrawPropertiesEXT{.maxMultiDrawCount = UINT32_MAX});
  fillIfSameType(out, VkPhysicalDeviceProvokingVertexPropertiesEXT{.provokingVertexModePerPipeline = VK_TRUE});
}

}  // namespace swivel::icd

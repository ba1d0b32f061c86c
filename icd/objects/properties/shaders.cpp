// The properties of extensions for shaders.
#include "icd/objects/properties/families.hpp"
#include "raster/state.hpp"
#include "shader/cooperative/kernels.hpp"
#include "shader/spirv/limits.hpp"
#include "shader/stage_interface.hpp"

namespace swivel::icd {
namespace {

constexpr VkPhysicalDeviceMeshShaderPropertiesEXT meshShaderProperties() {
  using raster::kMaxMeshGroupCount;
  constexpr uint32_t kInvocations = shader::spirv::kMaxWorkgroupInvocations;
  constexpr uint32_t kOutputs = shader::spirv::kMaxMeshOutputs;
  constexpr uint32_t kPayloadBytes = shader::spirv::kMaxPayloadBytes;
  constexpr uint32_t kSharedBytes = 65536, kOutputBytes = 65536;
  return {.maxTaskWorkGroupTotalCount = raster::kMaxMeshGroups,
          .maxTaskWorkGroupCount = {kMaxMeshGroupCount, kMaxMeshGroupCount, kMaxMeshGroupCount},
          .maxTaskWorkGroupInvocations = kInvocations,
          .maxTaskWorkGroupSize = {kInvocations, kInvocations, kInvocations},
          .maxTaskPayloadSize = kPayloadBytes,
          .maxTaskSharedMemorySize = kSharedBytes,
          .maxTaskPayloadAndSharedMemorySize = kPayloadBytes + kSharedBytes,
          .maxMeshWorkGroupTotalCount = raster::kMaxMeshGroups,
          .maxMeshWorkGroupCount = {kMaxMeshGroupCount, kMaxMeshGroupCount, kMaxMeshGroupCount},
          .maxMeshWorkGroupInvocations = kInvocations,
          .maxMeshWorkGroupSize = {kInvocations, kInvocations, kInvocations},
          .maxMeshSharedMemorySize = kSharedBytes,
          .maxMeshPayloadAndSharedMemorySize = kPayloadBytes + kSharedBytes,
          .maxMeshOutputMemorySize = kOutputBytes,
          .maxMeshPayloadAndOutputMemorySize = kPayloadBytes + kOutputBytes,
          .maxMeshOutputComponents = shader::kMaxSlots,
          .maxMeshOutputVertices = kOutputs,
          .maxMeshOutputPrimitives = kOutputs,
          .maxMeshOutputLayers = kMaxImageLayers,
          .maxMeshMultiviewViewCount = kMaxViews,
          .meshOutputPerVertexGranularity = 1,
          .meshOutputPerPrimitiveGranularity = 1,
          .maxPreferredTaskWorkGroupInvocations = 32,
          .maxPreferredMeshWorkGroupInvocations = 32,
          .prefersLocalInvocationVertexOutput = VK_TRUE,
          .prefersLocalInvocationPrimitiveOutput = VK_TRUE,
          .prefersCompactVertexOutput = VK_TRUE,
          .prefersCompactPrimitiveOutput = VK_FALSE};
}

}  // namespace

void fillShaderProperties(VkBaseOutStructure& out) {
  fillIfSameType(out, VkPhysicalDeviceCooperativeMatrixPropertiesKHR{.cooperativeMatrixSupportedStages =
                                                                         VK_SHADER_STAGE_COMPUTE_BIT});
  fillIfSameType(out, VkPhysicalDeviceCooperativeMatrix2PropertiesNV{.cooperativeMatrixFlexibleDimensionsMaxDimension =
                                                                         shader::cooperative::kMaxDimension});
  fillIfSameType(out, VkPhysicalDeviceComputeShaderDerivativesPropertiesKHR{.meshAndTaskShaderDerivatives = VK_TRUE});
  fillIfSameType(out, meshShaderProperties());
}

}  // namespace swivel::icd

// The shader groups of ray tracing pipelines, and their handles.
#include "icd/objects/ray_tracing_pipeline.hpp"

#include <fmt/core.h>

#include <cstring>

#include "icd/failure.hpp"
#include "icd/objects/pipeline.hpp"
#include "ray/queries.hpp"

namespace swivel::icd {
namespace {

namespace raytracing = shader::raytracing;

uint32_t rayFlagsOf(VkPipelineCreateFlags2 flags) {
  return ((flags & VK_PIPELINE_CREATE_2_RAY_TRACING_SKIP_TRIANGLES_BIT_KHR) ? ray::ray_flag::kSkipTriangles : 0) |
         ((flags & VK_PIPELINE_CREATE_2_RAY_TRACING_SKIP_AABBS_BIT_KHR) ? ray::ray_flag::kSkipBoxes : 0);
}

std::vector<const raytracing::Pipeline*> librariesOf(const VkRayTracingPipelineCreateInfoKHR& info) {
  std::vector<const raytracing::Pipeline*> libraries;
  if (!info.pLibraryInfo) return libraries;
  for (VkPipeline handle : std::span(info.pLibraryInfo->pLibraries, info.pLibraryInfo->libraryCount)) {
    const Pipeline* library = objectOf(handle);
    if (!library || !library->isLibrary() || !library->shaderGroups()) {
      throw InvalidUsage("VUID-VkPipelineLibraryCreateInfoKHR-pLibraries-03381",
                         "link only ray tracing pipelines that were created with VK_PIPELINE_CREATE_LIBRARY_BIT_KHR");
    }
    libraries.push_back(library->shaderGroups());
  }
  return libraries;
}

void addGroup(raytracing::Pipeline& pipeline, const VkRayTracingShaderGroupCreateInfoKHR& group) {
  std::vector<uint32_t> indices;
  const auto add = [&](uint32_t index, VkShaderStageFlags stages, const char* member, const char* rule) {
    if (index == VK_SHADER_UNUSED_KHR) return;
    if ((pipeline.stageAt(index) & stages) == 0) {
      throw InvalidUsage(
          fmt::format("VUID-VkRayTracingShaderGroupCreateInfoKHR-{}", rule),
          fmt::format("pGroups[{}].{} is {}, which is not a shader of that kind; give its index in pStages",
                      pipeline.handles().size(), member, index));
    }
    indices.push_back(index);
  };
  if (group.type == VK_RAY_TRACING_SHADER_GROUP_TYPE_GENERAL_KHR) {
    add(group.generalShader, raytracing::kGeneralStages, "generalShader", "type-03474");
  } else {
    add(group.closestHitShader, VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR, "closestHitShader", "closestHitShader-03478");
    add(group.anyHitShader, VK_SHADER_STAGE_ANY_HIT_BIT_KHR, "anyHitShader", "anyHitShader-03479");
    add(group.intersectionShader, VK_SHADER_STAGE_INTERSECTION_BIT_KHR, "intersectionShader", "type-03476");
  }
  pipeline.addGroup(indices);
}

}  // namespace

std::shared_ptr<const raytracing::Pipeline> readShaderGroups(const VkRayTracingPipelineCreateInfoKHR& info,
                                                             VkPipelineCreateFlags2 flags,
                                                             FunctionRef<shader::ShaderPtr(uint32_t)> load) {
  checkLimit("VUID-VkRayTracingPipelineCreateInfoKHR-maxPipelineRayRecursionDepth-03589", "levels of ray recursion",
             info.maxPipelineRayRecursionDepth, raytracing::kMaxRayDepth);
  const auto libraries = librariesOf(info);
  const auto pipeline = std::make_shared<raytracing::Pipeline>(info.maxPipelineRayRecursionDepth, rayFlagsOf(flags));
  for (uint32_t index = 0; index < info.stageCount; ++index) {
    const VkShaderStageFlagBits stage = info.pStages[index].stage;
    if (!std::has_single_bit(uint32_t(stage)) || (stage & raytracing::kStages) == 0) {
      throw InvalidUsage("VUID-VkRayTracingPipelineCreateInfoKHR-stage-06899",
                         "use only ray generation, intersection, any-hit, closest-hit, miss and callable stages");
    }
    pipeline->addShader(load(index));
  }
  for (const raytracing::Pipeline* library : libraries) pipeline->addShadersOf(*library);
  for (const auto& group : std::span(info.pGroups, info.groupCount)) addGroup(*pipeline, group);
  for (const raytracing::Pipeline* library : libraries) pipeline->addGroupsOf(*library);
  if (!(flags & VK_PIPELINE_CREATE_2_LIBRARY_BIT_KHR) && !(pipeline->stages() & VK_SHADER_STAGE_RAYGEN_BIT_KHR)) {
    throw InvalidUsage("VUID-VkRayTracingPipelineCreateInfoKHR-stage-03425",
                       "the pipeline has no ray generation stage; add one");
  }
  return pipeline;
}

VkResult GetRayTracingShaderGroupHandlesKHR(Device&, Pipeline& pipeline, uint32_t first, uint32_t count,
                                            std::span<std::byte> data) {
  if (!pipeline.shaderGroups()) {
    throw InvalidUsage("VUID-vkGetRayTracingShaderGroupHandlesKHR-pipeline-04619",
                       "the pipeline has no shader groups; give a ray tracing pipeline");
  }
  const std::span<const Digest> handles = pipeline.shaderGroups()->handles();
  if (uint64_t{first} + count > handles.size()) {
    throw InvalidUsage(
        "VUID-vkGetRayTracingShaderGroupHandlesKHR-firstGroup-02419",
        fmt::format("{} groups from {} are too many; the pipeline has {}", count, first, handles.size()));
  }
  if (data.size() / raytracing::kHandleBytes < count) {
    throw InvalidUsage("VUID-vkGetRayTracingShaderGroupHandlesKHR-dataSize-02420",
                       fmt::format("dataSize is {}; give {} bytes for each of the {} groups", data.size(),
                                   raytracing::kHandleBytes, count));
  }
  for (size_t index = 0; index < count; ++index) {
    std::byte* handle = &data[index * raytracing::kHandleBytes];
    std::memset(handle, 0, raytracing::kHandleBytes);
    std::memcpy(handle, &handles[first + index], sizeof(Digest));
  }
  return VK_SUCCESS;
}

// The same shaders always have the same handles, so a replay needs nothing more.
VkResult GetRayTracingCaptureReplayShaderGroupHandlesKHR(Device& device, Pipeline& pipeline, uint32_t first,
                                                         uint32_t count, std::span<std::byte> data) {
  return GetRayTracingShaderGroupHandlesKHR(device, pipeline, first, count, data);
}

// Shaders run on their threads' own stacks, and need nothing of the pipeline's.
VkDeviceSize GetRayTracingShaderGroupStackSizeKHR(Device&, Pipeline&, uint32_t, VkShaderGroupShaderKHR) { return 0; }
void CmdSetRayTracingPipelineStackSizeKHR(CommandBuffer&, uint32_t) {}

}  // namespace swivel::icd

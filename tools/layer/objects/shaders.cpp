#include "tools/layer/objects/shaders.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "dump/process_dump.hpp"
#include "shader/spirv/stripping.hpp"

namespace swivel::layer {
namespace {

Shader::Spirv copyOf(const void* code, size_t bytes) {
  const auto* words = static_cast<const uint32_t*>(code);
  return std::make_shared<const std::vector<uint32_t>>(words, words + bytes / sizeof *words);
}

void addStage(const Device& device, Pipeline& pipeline, const VkPipelineShaderStageCreateInfo& info) {
  const auto* given = info.module ? nullptr : chained<VkShaderModuleCreateInfo>(info);
  const Shader::Spirv spirv = given ? copyOf(given->pCode, given->codeSize) : device.modules.find(info.module);
  pipeline.shaders.push_back(std::make_shared<Shader>(spirv, info.stage, info.pName, info.pSpecializationInfo));
}

void addStages(const Device& device, Pipeline& pipeline, const auto& info) {
  for (const auto& stage : std::span(info.pStages, info.stageCount)) addStage(device, pipeline, stage);
}

void addLibraries(const Device& device, Pipeline& pipeline, const VkPipelineLibraryCreateInfoKHR* linked) {
  for (uint32_t index = 0; linked && index < linked->libraryCount; ++index) {
    const std::shared_ptr<const Pipeline> library = device.pipelines.find(linked->pLibraries[index]);
    pipeline.shaders.insert(pipeline.shaders.end(), library->shaders.begin(), library->shaders.end());
    pipeline.sampleLocations.apply(library->sampleLocations);
  }
}

void describe(const Device& device, Pipeline& pipeline, const VkComputePipelineCreateInfo& info) {
  addStage(device, pipeline, info.stage);
}

void describe(const Device& device, Pipeline& pipeline, const VkRayTracingPipelineCreateInfoKHR& info) {
  addStages(device, pipeline, info);
  addLibraries(device, pipeline, info.pLibraryInfo);
}

// What belongs to the parts that it does not define is ignored, and may be wild.
void describe(const Device& device, Pipeline& pipeline, const VkGraphicsPipelineCreateInfo& info) {
  const auto* linked = chained<VkPipelineLibraryCreateInfoKHR>(info);
  const auto* parts = chained<VkGraphicsPipelineLibraryCreateInfoEXT>(info);
  const auto defines = [&](VkGraphicsPipelineLibraryFlagsEXT part) {
    return parts ? (parts->flags & part) != 0 : !linked || linked->libraryCount == 0;
  };
  const bool hasGeometry = defines(VK_GRAPHICS_PIPELINE_LIBRARY_PRE_RASTERIZATION_SHADERS_BIT_EXT);
  addLibraries(device, pipeline, linked);
  if (hasGeometry || defines(VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_SHADER_BIT_EXT)) addStages(device, pipeline, info);
  sortByStage(pipeline.shaders);

  if (!device.hasSampleLocations || !defines(VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_OUTPUT_INTERFACE_BIT_EXT)) return;
  const bool discards = hasGeometry && !isDynamic(info, VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE) &&
                        info.pRasterizationState && info.pRasterizationState->rasterizerDiscardEnable;
  if (!discards) pipeline.sampleLocations = SampleLocationState::of(info);
}

template <typename Info>
void addPipelines(Device& device, std::span<const Info> infos, const VkPipeline* made) {
  for (size_t index = 0; index < infos.size(); ++index) {
    if (!made[index]) continue;
    const auto pipeline = std::make_shared<Pipeline>();
    describe(device, *pipeline, infos[index]);
    device.pipelines.add(made[index], pipeline);
  }
}

template <auto kFunction, typename Info>
VKAPI_ATTR VkResult VKAPI_CALL createPipelines(VkDevice handle, VkPipelineCache cache, uint32_t count,
                                               const Info* infos, const VkAllocationCallbacks* allocator,
                                               VkPipeline* made) {
  Device& device = deviceOf(handle);
  const VkResult result = (device.vk.*kFunction)(handle, cache, count, infos, allocator, made);
  addPipelines(device, std::span(infos, count), made);
  return result;
}

constexpr PFN_vkCreateGraphicsPipelines CreateGraphicsPipelines =
    createPipelines<&DeviceTable::CreateGraphicsPipelines>;
constexpr PFN_vkCreateComputePipelines CreateComputePipelines = createPipelines<&DeviceTable::CreateComputePipelines>;

// It is never deferred, since the layer needs the handles.
VKAPI_ATTR VkResult VKAPI_CALL CreateRayTracingPipelinesKHR(VkDevice handle, VkDeferredOperationKHR deferred,
                                                            VkPipelineCache cache, uint32_t count,
                                                            const VkRayTracingPipelineCreateInfoKHR* infos,
                                                            const VkAllocationCallbacks* allocator, VkPipeline* made) {
  Device& device = deviceOf(handle);
  const VkResult result =
      device.vk.CreateRayTracingPipelinesKHR(handle, VK_NULL_HANDLE, cache, count, infos, allocator, made);
  addPipelines(device, std::span(infos, count), made);
  return deferred && result == VK_SUCCESS ? VK_OPERATION_NOT_DEFERRED_KHR : result;
}

SWIVEL_FORGETS(DestroyPipeline, pipelines);

VKAPI_ATTR VkResult VKAPI_CALL CreateShaderModule(VkDevice handle, const VkShaderModuleCreateInfo* info,
                                                  const VkAllocationCallbacks* allocator, VkShaderModule* made) {
  Device& device = deviceOf(handle);
  const VkResult result = device.vk.CreateShaderModule(handle, info, allocator, made);
  if (result == VK_SUCCESS) device.modules.add(*made, copyOf(info->pCode, info->codeSize));
  return result;
}

SWIVEL_FORGETS(DestroyShaderModule, modules);

VKAPI_ATTR VkResult VKAPI_CALL CreateShadersEXT(VkDevice handle, uint32_t count, const VkShaderCreateInfoEXT* infos,
                                                const VkAllocationCallbacks* allocator, VkShaderEXT* made) {
  Device& device = deviceOf(handle);
  const VkResult result = device.vk.CreateShadersEXT(handle, count, infos, allocator, made);
  for (uint32_t index = 0; index < count; ++index) {
    if (!made[index]) continue;
    const VkShaderCreateInfoEXT& info = infos[index];
    const Shader::Spirv spirv =
        info.codeType == VK_SHADER_CODE_TYPE_SPIRV_EXT ? copyOf(info.pCode, info.codeSize) : nullptr;
    device.shaders.add(made[index], std::make_shared<Shader>(spirv, info.stage, info.pName, info.pSpecializationInfo));
  }
  return result;
}

SWIVEL_FORGETS(DestroyShaderEXT, shaders);

}  // namespace

Shader::Shader(Spirv spirv, VkShaderStageFlagBits stage, const char* entryPoint, const VkSpecializationInfo* constants)
    : spirv_(std::move(spirv)), code_{{}, stage, entryPoint ? entryPoint : "", dump::constantsOf(constants)} {}

const Shader::Analysis& Shader::analysis() {
  if (!analysis_) analysis_ = analyse();
  return *analysis_;
}

Shader::Analysis Shader::analyse() {
  constexpr const char* kLeftOut = "a shader and what it writes";
  if (!spirv_) return {.obstacle = fmt::format("{}: it was not given as SPIR-V", kLeftOut)};
  try {
    code_.stripped = shader::spirv::withoutDebugInformation(*spirv_, true);
    return {reflect(code_.stripped, spv::ExecutionModel(dump::executionModelOf(code_)), code_.entryPoint)};
  } catch (const std::exception& error) {
    return {.obstacle = fmt::format("{}: {}", kLeftOut, error.what())};
  }
}

const dump::Shader& Shader::files() {
  if (files_) return *files_;
  dump::ShaderCode code = code_;
  code.spirv = *spirv_;
  return files_.emplace(dump::dumpShader(code));
}

// The bits of the task and mesh stages come after the fragment stage's.
void sortByStage(Shaders& shaders) {
  std::ranges::sort(shaders, {}, [](const std::shared_ptr<Shader>& shader) {
    return std::pair(shader->stage() == VK_SHADER_STAGE_FRAGMENT_BIT, shader->stage());
  });
}

Hooks shaderHooks() {
  static const Hook kHooks[] = {SWIVEL_HOOK(CreateGraphicsPipelines), SWIVEL_HOOK(CreateComputePipelines),
                                SWIVEL_HOOK(DestroyPipeline),         SWIVEL_HOOK(CreateShaderModule),
                                SWIVEL_HOOK(DestroyShaderModule),     SWIVEL_HOOK(CreateShadersEXT),
                                SWIVEL_HOOK(DestroyShaderEXT),        SWIVEL_HOOK(CreateRayTracingPipelinesKHR)};
  return kHooks;
}

}  // namespace swivel::layer

#include "tools/layer/objects/shaders.hpp"

#include <fmt/core.h>

#include <bit>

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
  pipeline.shaders[info.stage] = std::make_shared<Shader>(spirv, info.stage, info.pName, info.pSpecializationInfo);
}

void addStages(const Device& device, Pipeline& pipeline, const VkComputePipelineCreateInfo& info) {
  addStage(device, pipeline, info.stage);
}

void addStages(const Device& device, Pipeline& pipeline, const VkGraphicsPipelineCreateInfo& info) {
  const auto* linked = chained<VkPipelineLibraryCreateInfoKHR>(info);
  const std::span libraries =
      linked ? std::span(linked->pLibraries, linked->libraryCount) : std::span<const VkPipeline>();
  for (VkPipeline library : libraries) {
    const std::shared_ptr<const Pipeline> found = device.pipelines.find(library);
    pipeline.shaders.insert(found->shaders.begin(), found->shaders.end());
  }
  // The stages of the parts that it does not define are ignored, and may be wild.
  const auto* parts = chained<VkGraphicsPipelineLibraryCreateInfoEXT>(info);
  constexpr VkGraphicsPipelineLibraryFlagsEXT kWithStages =
      VK_GRAPHICS_PIPELINE_LIBRARY_PRE_RASTERIZATION_SHADERS_BIT_EXT |
      VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_SHADER_BIT_EXT;
  if (parts ? !(parts->flags & kWithStages) : !libraries.empty()) return;
  for (const auto& stage : std::span(info.pStages, info.stageCount)) addStage(device, pipeline, stage);
}

template <auto kFunction, typename Info>
VKAPI_ATTR VkResult VKAPI_CALL createPipelines(VkDevice handle, VkPipelineCache cache, uint32_t count,
                                               const Info* infos, const VkAllocationCallbacks* allocator,
                                               VkPipeline* made) {
  Device& device = deviceOf(handle);
  const VkResult result = (device.vk.*kFunction)(handle, cache, count, infos, allocator, made);
  for (uint32_t index = 0; index < count; ++index) {
    if (!made[index]) continue;
    const auto pipeline = std::make_shared<Pipeline>();
    addStages(device, *pipeline, infos[index]);
    device.pipelines.add(made[index], pipeline);
  }
  return result;
}

constexpr PFN_vkCreateGraphicsPipelines CreateGraphicsPipelines =
    createPipelines<&DeviceTable::CreateGraphicsPipelines>;
constexpr PFN_vkCreateComputePipelines CreateComputePipelines = createPipelines<&DeviceTable::CreateComputePipelines>;

VKAPI_ATTR void VKAPI_CALL DestroyPipeline(VkDevice handle, VkPipeline pipeline,
                                           const VkAllocationCallbacks* allocator) {
  Device& device = deviceOf(handle);
  device.pipelines.remove(pipeline);
  device.vk.DestroyPipeline(handle, pipeline, allocator);
}

VKAPI_ATTR VkResult VKAPI_CALL CreateShaderModule(VkDevice handle, const VkShaderModuleCreateInfo* info,
                                                  const VkAllocationCallbacks* allocator, VkShaderModule* made) {
  Device& device = deviceOf(handle);
  const VkResult result = device.vk.CreateShaderModule(handle, info, allocator, made);
  if (result == VK_SUCCESS) device.modules.add(*made, copyOf(info->pCode, info->codeSize));
  return result;
}

VKAPI_ATTR void VKAPI_CALL DestroyShaderModule(VkDevice handle, VkShaderModule module,
                                               const VkAllocationCallbacks* allocator) {
  Device& device = deviceOf(handle);
  device.modules.remove(module);
  device.vk.DestroyShaderModule(handle, module, allocator);
}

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

VKAPI_ATTR void VKAPI_CALL DestroyShaderEXT(VkDevice handle, VkShaderEXT shader,
                                            const VkAllocationCallbacks* allocator) {
  Device& device = deviceOf(handle);
  device.shaders.remove(shader);
  device.vk.DestroyShaderEXT(handle, shader, allocator);
}

}  // namespace

Shader::Shader(Spirv spirv, VkShaderStageFlagBits stage, const char* entryPoint, const VkSpecializationInfo* constants)
    : spirv_(std::move(spirv)), code_{{}, stage, entryPoint ? entryPoint : "", dump::constantsOf(constants)} {}

const Shader::Description& Shader::describe() {
  if (!description_) description_ = makeDescription();
  return *description_;
}

Shader::Description Shader::makeDescription() {
  constexpr const char* kLeftOut = "a shader and what it writes";
  if (code_.stage > VK_SHADER_STAGE_COMPUTE_BIT)
    return {.obstacle = fmt::format("{}: it is a task or mesh shader", kLeftOut)};
  if (!spirv_) return {.obstacle = fmt::format("{}: it was not given as SPIR-V", kLeftOut)};
  dump::ShaderCode code = code_;
  code.spirv = *spirv_;
  code.stripped = shader::spirv::withoutDebugInformation(code.spirv, true);
  try {
    // Stage bits and execution models are in the same order.
    const auto model = spv::ExecutionModel(std::countr_zero(uint32_t(code.stage)));
    return {dump::dumpShader(code), reflect(code.stripped, model, code.entryPoint)};
  } catch (const std::exception& error) {
    return {.obstacle = fmt::format("{}: {}", kLeftOut, error.what())};
  }
}

Hooks shaderHooks() {
  static const Hook kHooks[] = {SWIVEL_HOOK(CreateGraphicsPipelines), SWIVEL_HOOK(CreateComputePipelines),
                                SWIVEL_HOOK(DestroyPipeline),         SWIVEL_HOOK(CreateShaderModule),
                                SWIVEL_HOOK(DestroyShaderModule),     SWIVEL_HOOK(CreateShadersEXT),
                                SWIVEL_HOOK(DestroyShaderEXT)};
  return kHooks;
}

}  // namespace swivel::layer

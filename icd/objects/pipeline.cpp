#include "icd/objects/pipeline.hpp"

#include <algorithm>
#include <chrono>

#include "base/errors.hpp"
#include "icd/chain.hpp"
#include "icd/failure.hpp"
#include "icd/inspect/process_dump.hpp"
#include "icd/objects/descriptor_layout.hpp"
#include "icd/objects/device.hpp"
#include "icd/objects/pipeline_cache.hpp"
#include "icd/objects/ray_tracing_pipeline.hpp"
#include "icd/objects/shader_module.hpp"
#include "shader/shader.hpp"

namespace swivel::icd {

namespace {

using Clock = std::chrono::steady_clock;

VkPipelineCreateFlags2 flagsOf(const auto& info) {
  const auto* wide = findChained<VkPipelineCreateFlags2CreateInfo>(info);
  return wide ? wide->flags : info.flags;
}

std::span<const VkPipeline> librariesOf(const VkGraphicsPipelineCreateInfo& info) {
  const auto* linked = findChained<VkPipelineLibraryCreateInfoKHR>(info);
  return linked ? std::span(linked->pLibraries, linked->libraryCount) : std::span<const VkPipeline>();
}

// Those that `info` itself describes.
Subsets subsetsOf(const VkGraphicsPipelineCreateInfo& info) {
  if (const auto* named = findChained<VkGraphicsPipelineLibraryCreateInfoEXT>(info)) return named->flags;
  return (flagsOf(info) & VK_PIPELINE_CREATE_2_LIBRARY_BIT_KHR) || !librariesOf(info).empty() ? 0 : subset::kAll;
}

shader::ShaderSource sourceOf(const VkPipelineShaderStageCreateInfo& stage) {
  shader::ShaderSource source{
      .stage = stage.stage, .entryPoint = stage.pName, .specialization = stage.pSpecializationInfo};
  if (const ShaderModule* module = objectOf(stage.module)) {
    source.spirv = module->code;
    source.debugName = module->debugName;
  } else if (const auto* inlined = findChained<VkShaderModuleCreateInfo>(stage)) {
    source.spirv = {inlined->pCode, inlined->codeSize / sizeof(uint32_t)};
    const auto* name = findChained<VkDebugUtilsObjectNameInfoEXT>(stage);
    if (name && name->pObjectName) source.debugName = name->pObjectName;
  } else {
    throw InvalidUsage("VUID-VkPipelineShaderStageCreateInfo-stage-08771",
                       "give each stage a module, or chain a VkShaderModuleCreateInfo");
  }
  return source;
}

const texture::ResourceLayout& resourcesOf(const PipelineLayout* layout) {
  static const texture::ResourceLayout kEmpty;
  return layout ? layout->resources() : kEmpty;
}

void checkStages(const raster::Shaders& shaders) {
  if (!shaders.controlShader != !shaders.evaluationShader) {
    throw InvalidUsage("VUID-VkGraphicsPipelineCreateInfo-pStages-00729",
                       "the pipeline has one tessellation stage; give both or neither");
  }
  if (!shaders.vertexShader && !shaders.meshShader) {
    throw InvalidUsage("VUID-VkGraphicsPipelineCreateInfo-stage-02096",
                       "the pipeline has no vertex stage and no mesh stage; add one");
  }
  if ((shaders.taskShader || shaders.meshShader) &&
      (shaders.vertexShader || shaders.controlShader || shaders.geometryShader)) {
    throw InvalidUsage("VUID-VkGraphicsPipelineCreateInfo-pStages-02095",
                       "task and mesh stages replace the vertex, tessellation and geometry stages; give one kind");
  }
}

VkPipelineCreationFeedback feedbackSince(Clock::time_point start, bool hit) {
  const VkFlags hitFlag = hit ? VkFlags{VK_PIPELINE_CREATION_FEEDBACK_APPLICATION_PIPELINE_CACHE_HIT_BIT} : 0;
  return {VK_PIPELINE_CREATION_FEEDBACK_VALID_BIT | hitFlag,
          uint64_t(std::chrono::nanoseconds(Clock::now() - start).count())};
}

}  // namespace

// Gets one pipeline's shaders from the cache or from their modules, and gives the creation feedback.
class StageLoader {
 public:
  template <typename CreateInfo>
  StageLoader(PipelineCache* cache, const CreateInfo& info)
      : cache_(cache),
        layout_(info.layout),
        flags_(flagsOf(info)),
        feedback_(findChained<VkPipelineCreationFeedbackCreateInfo>(info)) {
    if (!feedback_) return;
    *feedback_->pPipelineCreationFeedback = {};
    std::fill_n(feedback_->pPipelineStageCreationFeedbacks, feedback_->pipelineStageCreationFeedbackCount,
                VkPipelineCreationFeedback{});
  }

  shader::ShaderPtr load(const VkPipelineShaderStageCreateInfo& stage, uint32_t index) {
    const Clock::time_point start = Clock::now();
    const texture::ResourceLayout& layout = resourcesOf(objectOf(layout_));
    shader::ShaderSource source = sourceOf(stage);
    source.viewIndexFromDeviceIndex = flags_ & VK_PIPELINE_CREATE_2_VIEW_INDEX_FROM_DEVICE_INDEX_BIT;
    const Digest key = cache_ ? shader::Shader::keyOf(source, layout) : Digest{};
    shader::ShaderPtr shader = cache_ ? cache_->find(key) : nullptr;
    const bool hit = shader != nullptr;
    if (!hit) {
      if (flags_ & VK_PIPELINE_CREATE_2_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT)
        throw Failure{VK_PIPELINE_COMPILE_REQUIRED};
      shader = shader::Shader::create(source, layout);
      keepForDump(*shader, source);
      if (cache_) cache_->insert(key, shader);
      allHit_ = false;
    }
    if (feedback_ && index < feedback_->pipelineStageCreationFeedbackCount) {
      feedback_->pPipelineStageCreationFeedbacks[index] = feedbackSince(start, hit);
    }
    return shader;
  }

  void finish() const {
    if (feedback_) *feedback_->pPipelineCreationFeedback = feedbackSince(start_, allHit_);
  }

 private:
  PipelineCache* cache_;
  // It may dangle if there are no shaders.
  VkPipelineLayout layout_;
  VkPipelineCreateFlags2 flags_;
  const VkPipelineCreationFeedbackCreateInfo* feedback_;
  Clock::time_point start_ = Clock::now();
  bool allHit_ = cache_ != nullptr;
};

Pipeline::Pipeline(const VkGraphicsPipelineCreateInfo& info, StageLoader& stages)
    : isLibrary_(flagsOf(info) & VK_PIPELINE_CREATE_2_LIBRARY_BIT_KHR) {
  for (VkPipeline library : librariesOf(info)) {
    if (!library || !objectOf(library)->isLibrary()) {
      throw InvalidUsage("VUID-VkPipelineLibraryCreateInfoKHR-pLibraries-03381",
                         "link only pipelines that were created with VK_PIPELINE_CREATE_LIBRARY_BIT_KHR");
    }
    state_.merge(objectOf(library)->state());
  }
  const Subsets subsets = subsetsOf(info);
  raster::Shaders& shaders = state_.shaders;
  const bool hasStages = subsets & (subset::kPreRasterization | subset::kFragmentShader);
  for (uint32_t index = 0; hasStages && index < info.stageCount; ++index) {
    const std::optional<size_t> stage = raster::indexOfStage(info.pStages[index].stage);
    if (!stage) {
      throw InvalidUsage("VUID-VkGraphicsPipelineCreateInfo-pStages-06896",
                         "use only vertex, tessellation, geometry, task, mesh and fragment stages");
    }
    shaders.*raster::kShaderMembers[*stage] = stages.load(info.pStages[index], index);
  }
  readFixedFunctionState(state_, info, shaders.meshShader ? subsets & ~subset::kVertexInput : subsets);
  if (isLibrary_) return;
  checkStages(shaders);
  needs_ = PipelineNeeds(state_);
}

Pipeline::Pipeline(const VkComputePipelineCreateInfo& info, StageLoader& stages)
    : computeShader_(stages.load(info.stage, 0)), needs_(*computeShader_, VK_SHADER_STAGE_COMPUTE_BIT) {}

Pipeline::Pipeline(const VkRayTracingPipelineCreateInfoKHR& info, StageLoader& stages)
    : shaderGroups_(readShaderGroups(info, flagsOf(info),
                                     [&](uint32_t index) { return stages.load(info.pStages[index], index); })),
      isLibrary_(flagsOf(info) & VK_PIPELINE_CREATE_2_LIBRARY_BIT_KHR) {
  for (const shader::ShaderPtr& shader : shaderGroups_->shaders()) needs_.sets |= shader->info().descriptorSets;
}

namespace {

// A pipeline that fails does not stop the others, unless it asks to.
template <typename CreateInfo>
VkResult createPipelines(Device& device, PipelineCache* cache, std::span<const CreateInfo> infos,
                         const VkAllocationCallbacks* allocator, std::span<VkPipeline> pipelines, const char* command) {
  std::fill(pipelines.begin(), pipelines.end(), VkPipeline{});
  VkResult result = VK_SUCCESS;
  for (size_t index = 0; index < infos.size(); ++index) {
    try {
      StageLoader stages(cache, infos[index]);
      create(device, allocator, pipelines[index], infos[index], stages);
      stages.finish();
    } catch (...) {
      const VkResult failure = reportException(&device, command);
      if (result >= VK_SUCCESS) result = failure;
      if (flagsOf(infos[index]) & VK_PIPELINE_CREATE_2_EARLY_RETURN_ON_FAILURE_BIT) break;
    }
  }
  return result;
}

}  // namespace

VkResult CreateGraphicsPipelines(Device& device, PipelineCache* cache,
                                 std::span<const VkGraphicsPipelineCreateInfo> infos,
                                 const VkAllocationCallbacks* allocator, std::span<VkPipeline> pipelines) {
  return createPipelines(device, cache, infos, allocator, pipelines, "vkCreateGraphicsPipelines");
}

VkResult CreateComputePipelines(Device& device, PipelineCache* cache,
                                std::span<const VkComputePipelineCreateInfo> infos,
                                const VkAllocationCallbacks* allocator, std::span<VkPipeline> pipelines) {
  return createPipelines(device, cache, infos, allocator, pipelines, "vkCreateComputePipelines");
}

// Nothing is compiled yet, so there is too little work to defer.
VkResult CreateRayTracingPipelinesKHR(Device& device, DeferredOperation* operation, PipelineCache* cache,
                                      std::span<const VkRayTracingPipelineCreateInfoKHR> infos,
                                      const VkAllocationCallbacks* allocator, std::span<VkPipeline> pipelines) {
  const VkResult result = createPipelines(device, cache, infos, allocator, pipelines, "vkCreateRayTracingPipelinesKHR");
  return operation && result == VK_SUCCESS ? VK_OPERATION_NOT_DEFERRED_KHR : result;
}

void DestroyPipeline(Device&, Pipeline* pipeline, const VkAllocationCallbacks*) { destroy(pipeline); }

}  // namespace swivel::icd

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
#include "icd/objects/shader_module.hpp"
#include "shader/shader.hpp"

namespace swivel::icd {

namespace {

using Clock = std::chrono::steady_clock;

shader::ShaderPtr& shaderOf(raster::Shaders& shaders, VkShaderStageFlagBits stage) {
  switch (stage) {
    case VK_SHADER_STAGE_VERTEX_BIT: return shaders.vertexShader;
    case VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT: return shaders.controlShader;
    case VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT: return shaders.evaluationShader;
    case VK_SHADER_STAGE_GEOMETRY_BIT: return shaders.geometryShader;
    case VK_SHADER_STAGE_FRAGMENT_BIT: return shaders.fragmentShader;
    default:
      throw InvalidUsage("VUID-VkGraphicsPipelineCreateInfo-pStages-06896",
                         "use only vertex, tessellation, geometry and fragment stages");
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
        layout_(objectOf(info.layout)->resources()),
        mayCompile_(!(info.flags & VK_PIPELINE_CREATE_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT)),
        feedback_(findChained<VkPipelineCreationFeedbackCreateInfo>(info)) {
    if (!feedback_) return;
    *feedback_->pPipelineCreationFeedback = {};
    std::fill_n(feedback_->pPipelineStageCreationFeedbacks, feedback_->pipelineStageCreationFeedbackCount,
                VkPipelineCreationFeedback{});
  }

  shader::ShaderPtr load(const VkPipelineShaderStageCreateInfo& stage, uint32_t index) {
    const Clock::time_point start = Clock::now();
    if (!stage.module)
      throw InvalidUsage("VUID-VkPipelineShaderStageCreateInfo-stage-08771", "give each stage a module");
    const shader::ShaderSource source{objectOf(stage.module)->code, stage.stage, stage.pName, stage.pSpecializationInfo,
                                      objectOf(stage.module)->debugName};
    const Digest key = cache_ ? shader::Shader::keyOf(source, layout_) : Digest{};
    shader::ShaderPtr shader = cache_ ? cache_->find(key) : nullptr;
    const bool hit = shader != nullptr;
    if (!hit) {
      if (!mayCompile_) throw Failure{VK_PIPELINE_COMPILE_REQUIRED};
      shader = shader::Shader::create(source, layout_);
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
  const texture::ResourceLayout& layout_;
  bool mayCompile_;
  const VkPipelineCreationFeedbackCreateInfo* feedback_;
  Clock::time_point start_ = Clock::now();
  bool allHit_ = true;
};

Pipeline::Pipeline(const VkGraphicsPipelineCreateInfo& info, StageLoader& stages) : state_(fixedFunctionStateOf(info)) {
  raster::Shaders& shaders = state_.shaders;
  for (uint32_t index = 0; index < info.stageCount; ++index) {
    shader::ShaderPtr& shader = shaderOf(shaders, info.pStages[index].stage);
    shader = stages.load(info.pStages[index], index);
  }
  if (!shaders.controlShader != !shaders.evaluationShader) {
    throw InvalidUsage("VUID-VkGraphicsPipelineCreateInfo-pStages-00729",
                       "the pipeline has one tessellation stage; give both or neither");
  }
  if (!shaders.vertexShader) {
    throw InvalidUsage("VUID-VkGraphicsPipelineCreateInfo-stage-02096", "the pipeline has no vertex stage; add one");
  }
  needs_ = PipelineNeeds(state_);
}

Pipeline::Pipeline(const VkComputePipelineCreateInfo& info, StageLoader& stages)
    : computeShader_(stages.load(info.stage, 0)), needs_(*computeShader_) {}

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
      if (infos[index].flags & VK_PIPELINE_CREATE_EARLY_RETURN_ON_FAILURE_BIT) break;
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

void DestroyPipeline(Device&, Pipeline* pipeline, const VkAllocationCallbacks*) { destroy(pipeline); }

}  // namespace swivel::icd

#include "tools/lib/client/pipeline.hpp"

#include <algorithm>

namespace swivel::client {
namespace {

// Shader stages that share their specialisation constants.
class Stages {
 public:
  Stages(const Device& device, const std::vector<uint32_t>& constants) : device_(device) {
    for (uint32_t id = 0; id < constants.size(); ++id) entries_.push_back({id, id * 4, 4});
    specialisation_ = {countOf(entries_), entries_.data(), constants.size() * 4, constants.data()};
  }
  Stages(const Stages&) = delete;

  void add(VkShaderStageFlagBits stage, const Spirv& code) {
    if (code.empty()) return;
    modules_.push_back(createShaderModule(device_, code));
    infos_.push_back({.sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
                      .stage = stage,
                      .module = modules_.back(),
                      .pName = "main",
                      .pSpecializationInfo = entries_.empty() ? nullptr : &specialisation_});
  }
  const std::vector<VkPipelineShaderStageCreateInfo>& infos() const { return infos_; }

 private:
  const Device& device_;
  std::vector<VkSpecializationMapEntry> entries_;
  VkSpecializationInfo specialisation_;
  std::vector<Owned<VkShaderModule>> modules_;
  std::vector<VkPipelineShaderStageCreateInfo> infos_;
};

VkRayTracingShaderGroupCreateInfoKHR addGroup(Stages& stages, const ShaderGroup& group) {
  const auto add = [&](VkShaderStageFlagBits stage, const Spirv& code) {
    stages.add(stage, code);
    return code.empty() ? VK_SHADER_UNUSED_KHR : countOf(stages.infos()) - 1;
  };
  const uint32_t general =
      std::min({add(VK_SHADER_STAGE_RAYGEN_BIT_KHR, group.generation), add(VK_SHADER_STAGE_MISS_BIT_KHR, group.miss),
                add(VK_SHADER_STAGE_CALLABLE_BIT_KHR, group.callable)});
  const auto hitType = group.intersection.empty() ? VK_RAY_TRACING_SHADER_GROUP_TYPE_TRIANGLES_HIT_GROUP_KHR
                                                  : VK_RAY_TRACING_SHADER_GROUP_TYPE_PROCEDURAL_HIT_GROUP_KHR;
  return {.sType = VK_STRUCTURE_TYPE_RAY_TRACING_SHADER_GROUP_CREATE_INFO_KHR,
          .type = general != VK_SHADER_UNUSED_KHR ? VK_RAY_TRACING_SHADER_GROUP_TYPE_GENERAL_KHR : hitType,
          .generalShader = general,
          .closestHitShader = add(VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR, group.closestHit),
          .anyHitShader = add(VK_SHADER_STAGE_ANY_HIT_BIT_KHR, group.anyHit),
          .intersectionShader = add(VK_SHADER_STAGE_INTERSECTION_BIT_KHR, group.intersection)};
}

struct InterleavedInput {
  VkVertexInputBindingDescription binding = {};
  std::vector<VkVertexInputAttributeDescription> attributes;
  VkPipelineVertexInputStateCreateInfo state;

  explicit InterleavedInput(const std::vector<VkFormat>& formats) {
    for (const VkFormat format : formats) {
      attributes.push_back({countOf(attributes), 0, format, binding.stride});
      binding.stride += texelSizeOf(format);
    }
    state = {.sType = VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO,
             .vertexBindingDescriptionCount = formats.empty() ? 0U : 1U,
             .pVertexBindingDescriptions = &binding,
             .vertexAttributeDescriptionCount = countOf(attributes),
             .pVertexAttributeDescriptions = attributes.data()};
  }
  InterleavedInput(const InterleavedInput&) = delete;
};

class LayoutInfo {
 public:
  explicit LayoutInfo(const std::vector<const DescriptorSet*>& sets) {
    for (const DescriptorSet* set : sets) layouts_.push_back(set->layout());
  }
  // It points into this object.
  VkPipelineLayoutCreateInfo get() const {
    return {.sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
            .setLayoutCount = countOf(layouts_),
            .pSetLayouts = layouts_.data(),
            .pushConstantRangeCount = 1,
            .pPushConstantRanges = &kPushConstants};
  }

 private:
  static constexpr VkPushConstantRange kPushConstants{VK_SHADER_STAGE_ALL, 0, 128};
  std::vector<VkDescriptorSetLayout> layouts_;
};

void fillDefaults(GraphicsPipelineInfo& info, const RenderPass& pass) {
  const VkExtent2D frame = pass.uprightExtent();
  if (info.viewports.empty()) info.viewports = {{0, 0, float(frame.width), float(frame.height), 0, 1}};
  info.scissors.resize(info.viewports.size(), {{}, frame});
  info.raster.sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO;
  if (info.raster.lineWidth == 0) info.raster.lineWidth = 1;
  info.multisample.sType = VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO;
  info.multisample.rasterizationSamples = pass.samples(info.subpass);
  info.depthStencil.sType = VK_STRUCTURE_TYPE_PIPELINE_DEPTH_STENCIL_STATE_CREATE_INFO;
  const VkPipelineColorBlendAttachmentState lastBlend = info.blends.back();
  info.blends.resize(pass.info().subpasses[info.subpass].colors.size(), lastBlend);
  info.blendState.sType = VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO;
  info.blendState.attachmentCount = countOf(info.blends);
  info.blendState.pAttachments = info.blends.data();
}

}  // namespace

Owned<VkShaderModule> createShaderModule(const Device& device, const Spirv& code) {
  return create(
      device, vkCreateShaderModule, vkDestroyShaderModule,
      {.sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, .codeSize = code.size() * 4, .pCode = code.data()});
}

Pipeline::Pipeline(const Device& device, VkPipelineBindPoint bindPoint, const std::vector<const DescriptorSet*>& sets)
    : bindPoint_(bindPoint) {
  for (const DescriptorSet* set : sets) {
    if (set->kind() == SetKind::Allocated) sets_.push_back(*set);
    if (set->kind() == SetKind::InBuffer) flags_ = VK_PIPELINE_CREATE_DESCRIPTOR_BUFFER_BIT_EXT;
  }
  layout_ = create(device, vkCreatePipelineLayout, vkDestroyPipelineLayout, LayoutInfo(sets).get());
}

Pipeline::Pipeline(const Device& device, const RenderPass& pass, GraphicsPipelineInfo info)
    : Pipeline(device, VK_PIPELINE_BIND_POINT_GRAPHICS, info.sets) {
  fillDefaults(info, pass);
  Stages stages(device, info.constants);
  stages.add(VK_SHADER_STAGE_VERTEX_BIT, info.vertex);
  stages.add(VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT, info.tessellationControl);
  stages.add(VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT, info.tessellationEvaluation);
  stages.add(VK_SHADER_STAGE_GEOMETRY_BIT, info.geometry);
  stages.add(VK_SHADER_STAGE_TASK_BIT_EXT, info.task);
  stages.add(VK_SHADER_STAGE_MESH_BIT_EXT, info.mesh);
  stages.add(VK_SHADER_STAGE_FRAGMENT_BIT, info.fragment);
  const InterleavedInput input(info.attributes);
  const VkPipelineInputAssemblyStateCreateInfo assembly{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO,
      .topology = info.topology,
      .primitiveRestartEnable = info.primitiveRestart};
  const VkPipelineTessellationStateCreateInfo tessellation{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_TESSELLATION_STATE_CREATE_INFO,
      .patchControlPoints = info.patchControlPoints};
  const auto fixedCount = [&](VkDynamicState withCount) {
    return std::ranges::count(info.dynamic, withCount) != 0 ? 0 : countOf(info.viewports);
  };
  const VkPipelineViewportStateCreateInfo viewports{.sType = VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO,
                                                    .pNext = info.viewportNext,
                                                    .viewportCount = fixedCount(VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT),
                                                    .pViewports = info.viewports.data(),
                                                    .scissorCount = fixedCount(VK_DYNAMIC_STATE_SCISSOR_WITH_COUNT),
                                                    .pScissors = info.scissors.data()};
  const VkPipelineDynamicStateCreateInfo dynamic{.sType = VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO,
                                                 .dynamicStateCount = countOf(info.dynamic),
                                                 .pDynamicStates = info.dynamic.data()};
  const VkGraphicsPipelineCreateInfo whole{.sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
                                           .pNext = info.rendering ? info.rendering : info.next,
                                           .flags = flags_,
                                           .stageCount = countOf(stages.infos()),
                                           .pStages = stages.infos().data(),
                                           .pVertexInputState = info.vertexInput ? info.vertexInput : &input.state,
                                           .pInputAssemblyState = &assembly,
                                           .pTessellationState = &tessellation,
                                           .pViewportState = &viewports,
                                           .pRasterizationState = &info.raster,
                                           .pMultisampleState = &info.multisample,
                                           .pDepthStencilState = &info.depthStencil,
                                           .pColorBlendState = &info.blendState,
                                           .pDynamicState = &dynamic,
                                           .layout = layout_,
                                           .renderPass = info.rendering ? VK_NULL_HANDLE : VkRenderPass(pass),
                                           .subpass = info.subpass};
  switch (info.construction) {
    case Construction::Monolithic: handle_ = createPipeline(device, whole, info.cache); break;
    case Construction::Libraries:
      libraries_ = createLibraries(device, whole, info.cache);
      handle_ = linkLibraries(device, {libraries_[0], libraries_[1], libraries_[2], libraries_[3]}, layout_);
      break;
    case Construction::ShaderObjects:
      const ShaderObjects::Code code{
          info.vertex,  info.tessellationControl, info.tessellationEvaluation, info.geometry, info.task, info.mesh,
          info.fragment};
      shaderObjects_.emplace(device, whole, code, LayoutInfo(info.sets).get());
  }
}

Pipeline::Pipeline(const Device& device, const ComputePipelineInfo& info)
    : Pipeline(device, VK_PIPELINE_BIND_POINT_COMPUTE, info.sets) {
  Stages stages(device, info.constants);
  stages.add(VK_SHADER_STAGE_COMPUTE_BIT, info.shader);
  const VkComputePipelineCreateInfo whole{.sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
                                          .flags = flags_,
                                          .stage = stages.infos().front(),
                                          .layout = layout_};
  VkPipeline pipeline = VK_NULL_HANDLE;
  check(vkCreateComputePipelines(device, info.cache, 1, &whole, nullptr, &pipeline), "create a compute pipeline");
  handle_ = {device, pipeline, vkDestroyPipeline};
}

Pipeline::Pipeline(const Device& device, const RayTracingPipelineInfo& info)
    : Pipeline(device, VK_PIPELINE_BIND_POINT_RAY_TRACING_KHR, info.sets) {
  Stages stages(device, {});
  std::vector<VkRayTracingShaderGroupCreateInfoKHR> groups;
  groups.reserve(info.groups.size());
  for (const ShaderGroup& group : info.groups) groups.push_back(addGroup(stages, group));
  const VkPipelineLibraryCreateInfoKHR libraries{VK_STRUCTURE_TYPE_PIPELINE_LIBRARY_CREATE_INFO_KHR, nullptr,
                                                 countOf(info.libraries), info.libraries.data()};
  constexpr VkRayTracingPipelineInterfaceCreateInfoKHR kInterface{
      .sType = VK_STRUCTURE_TYPE_RAY_TRACING_PIPELINE_INTERFACE_CREATE_INFO_KHR,
      .maxPipelineRayPayloadSize = 128,
      .maxPipelineRayHitAttributeSize = 32};
  const bool usesLibraries = !info.libraries.empty() || (info.flags & VK_PIPELINE_CREATE_LIBRARY_BIT_KHR) != 0;
  const VkRayTracingPipelineCreateInfoKHR whole{.sType = VK_STRUCTURE_TYPE_RAY_TRACING_PIPELINE_CREATE_INFO_KHR,
                                                .flags = flags_ | info.flags,
                                                .stageCount = countOf(stages.infos()),
                                                .pStages = stages.infos().data(),
                                                .groupCount = countOf(groups),
                                                .pGroups = groups.data(),
                                                .maxPipelineRayRecursionDepth = info.recursionDepth,
                                                .pLibraryInfo = usesLibraries ? &libraries : nullptr,
                                                .pLibraryInterface = usesLibraries ? &kInterface : nullptr,
                                                .layout = layout_};
  VkPipeline pipeline = VK_NULL_HANDLE;
  check(SWIVEL_COMMAND(device, vkCreateRayTracingPipelinesKHR)(device, {}, {}, 1, &whole, nullptr, &pipeline),
        "create a ray tracing pipeline");
  handle_ = {device, pipeline, vkDestroyPipeline};
}

void Pipeline::bind(VkCommandBuffer commands) const {
  shaderObjects_ ? shaderObjects_->bind(commands) : vkCmdBindPipeline(commands, bindPoint_, handle_);
  if (!sets_.empty())
    vkCmdBindDescriptorSets(commands, bindPoint_, layout_, 0, countOf(sets_), sets_.data(), 0, nullptr);
}

}  // namespace swivel::client

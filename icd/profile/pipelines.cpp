// Shaders, pipelines and the commands that run them, under a profile.
#include <fmt/core.h>

#include <algorithm>
#include <bitset>

#include "icd/chain.hpp"
#include "icd/objects/pipeline.hpp"
#include "icd/objects/render_pass.hpp"
#include "icd/profile/demands.hpp"
#include "icd/profile/tables.hpp"
#include "shader/shader.hpp"
// After the rest, since it brings in Xlib's macros.
#include "generated/entry_points.hpp"

namespace swivel::icd::profile {
namespace {

bool holds(const CapabilityRule& rule) {
  switch (rule.enabler) {
    case Enabler::Version: return active->apiVersion >= rule.value;
    case Enabler::Extension: return active->extensions.contains(rule.name);
    case Enabler::Feature: return active->hasFeature(rule.name);
    case Enabler::Property: break;
  }
  const auto stated = active->statedLimits.find(rule.name);
  return stated == active->statedLimits.end() || std::ranges::any_of(stated->second, [&](Number value) {
           return uint32_t(std::clamp<Number>(value, 0, UINT32_MAX)) & rule.value;
         });
}

void checkCapability(const Demands& demands, uint32_t capability) {
  const CapabilityRule* unmet = nullptr;
  for (const CapabilityRule& rule : capabilityRules()) {
    if (rule.capability != capability) continue;
    if (holds(rule)) return;
    if (!unmet) unmet = &rule;
  }
  if (!unmet) return;
  demands.lacks(unmet->enabler == Enabler::Version    ? describeVersion(unmet->value)
                : unmet->enabler == Enabler::Property ? fmt::format("a part of {}", unmet->name)
                                                      : unmet->name,
                fmt::format("the shader's capability {}", unmet->capabilityName),
                "query it, and keep a variant of the shader without it");
}

uint32_t newestSpirvMinor() {
  constexpr uint32_t kByVulkanMinor[] = {0, 3, 5, 6};
  const uint32_t minor = kByVulkanMinor[std::min(VK_API_VERSION_MINOR(active->apiVersion), 3U)];
  return std::max(minor, active->extensions.contains(VK_KHR_SPIRV_1_4_EXTENSION_NAME) ? 4U : 0U);
}

// Malformed code is left for the driver to refuse.
void checkCode(std::span<const uint32_t> code) {
  constexpr size_t kHeaderWords = 5;
  constexpr uint32_t kCapabilityInstruction = 2 << spv::WordCountShift | spv::OpCapability;
  if (code.size() < kHeaderWords || code[0] != spv::MagicNumber) return;
  const Demands demands("vkCreateShaderModule");
  if (const uint32_t minor = code[1] >> 8 & 0xFF; minor > newestSpirvMinor()) {
    demands.lacks(fmt::format("SPIR-V 1.{}", minor), "the shader",
                  "compile it for " + describeVersion(active->apiVersion));
  }
  for (size_t word = kHeaderWords; word + 1 < code.size() && code[word] == kCapabilityInstruction; word += 2) {
    checkCapability(demands, code[word + 1]);
  }
}

uint64_t invocationsOf(const shader::Shader& shader) {
  const auto [x, y, z] = shader.info().workgroupSize;
  return uint64_t{x} * y * z;
}

void checkWorkgroup(const Demands& demands, const shader::Shader& shader) {
  const auto [x, y, z] = shader.info().workgroupSize;
  demands.atMost(invocationsOf(shader), SWIVEL_LIMIT(maxComputeWorkGroupInvocations));
  demands.atMost(x, SWIVEL_LIMIT(maxComputeWorkGroupSize[0]));
  demands.atMost(y, SWIVEL_LIMIT(maxComputeWorkGroupSize[1]));
  demands.atMost(z, SWIVEL_LIMIT(maxComputeWorkGroupSize[2]));
  // Swivel pads each variable, which another device need not.
  constexpr uint32_t kPadding = 128;
  if (shader.workgroupBytes() > active->limits.maxComputeSharedMemorySize + kPadding) {
    demands.atMost(shader.workgroupBytes(), SWIVEL_LIMIT(maxComputeSharedMemorySize));
  }
}

// Up to the end of the last location that is used.
uint32_t componentsOf(const std::bitset<shader::kMaxSlots>& slots) {
  uint32_t end = shader::kMaxSlots;
  while (end > 0 && !slots[end - 1]) --end;
  return (end + 3) / 4 * 4;
}

void checkStages(const Demands& demands, const raster::Shaders& shaders) {
  if (const shader::Shader* vertex = shaders.vertexShader.get()) {
    demands.atMost(componentsOf(vertex->info().outputs), SWIVEL_LIMIT(maxVertexOutputComponents));
    demands.feature(vertex->info().writesMemory, "vertexPipelineStoresAndAtomics");
  }
  if (const shader::Shader* task = shaders.taskShader.get()) {
    demands.atMostStated(invocationsOf(*task), "maxTaskWorkGroupInvocations");
  }
  if (const shader::Shader* mesh = shaders.meshShader.get()) {
    demands.atMostStated(invocationsOf(*mesh), "maxMeshWorkGroupInvocations");
    demands.atMostStated(mesh->info().outputVertices, "maxMeshOutputVertices");
    demands.atMostStated(mesh->info().outputPrimitives, "maxMeshOutputPrimitives");
  }
  if (const shader::Shader* fragment = shaders.fragmentShader.get()) {
    demands.atMost(componentsOf(fragment->info().inputs), SWIVEL_LIMIT(maxFragmentInputComponents));
    demands.feature(fragment->info().writesMemory, "fragmentStoresAndAtomics");
  }
}

void checkVertexInput(const Demands& demands, const raster::GraphicsState& state) {
  for (uint32_t location = 0; location < raster::kMaxVertexAttributes; ++location) {
    const raster::VertexAttribute& attribute = state.vertexInput.attributes[location];
    if (attribute.format == VK_FORMAT_UNDEFINED) continue;
    demands.atMost(location + 1, SWIVEL_LIMIT(maxVertexInputAttributes));
    demands.atMost(attribute.binding + 1, SWIVEL_LIMIT(maxVertexInputBindings));
    demands.format(attribute.format, active->featuresOf(attribute.format).buffer, VK_FORMAT_FEATURE_VERTEX_BUFFER_BIT,
                   "as a vertex attribute");
  }
}

bool usesSecondSource(const VkColorBlendEquationEXT& equation) {
  return std::max({equation.srcColorBlendFactor, equation.dstColorBlendFactor, equation.srcAlphaBlendFactor,
                   equation.dstAlphaBlendFactor}) >= VK_BLEND_FACTOR_SRC1_COLOR;
}

// Without a render pass the formats are in a chained structure, which libraries may leave out.
VkFormat colorFormatOf(const VkGraphicsPipelineCreateInfo& info, uint32_t index) {
  if (!info.renderPass) {
    const auto* rendering = findChained<VkPipelineRenderingCreateInfo>(info);
    return rendering && index < rendering->colorAttachmentCount ? rendering->pColorAttachmentFormats[index]
                                                                : VK_FORMAT_UNDEFINED;
  }
  const RenderPass& pass = *objectOf(info.renderPass);
  if (info.subpass >= pass.subpasses().size()) return VK_FORMAT_UNDEFINED;
  const std::vector<uint32_t>& colors = pass.subpasses()[info.subpass].colors;
  const bool isUsed = index < colors.size() && colors[index] != VK_ATTACHMENT_UNUSED;
  return isUsed ? pass.attachments()[colors[index]].format : VK_FORMAT_UNDEFINED;
}

void checkBlending(const Demands& demands, const raster::BlendState& blend, const VkGraphicsPipelineCreateInfo& info) {
  demands.feature(blend.logicOpEnable, "logicOp");
  for (uint32_t index = 0; index < raster::kMaxColorAttachments; ++index) {
    if (!blend.enables[index]) continue;
    demands.feature(usesSecondSource(blend.equations[index]), "dualSrcBlend");
    if (findChained<VkPipelineLibraryCreateInfoKHR>(info)) continue;
    if (const VkFormat format = colorFormatOf(info, index); format != VK_FORMAT_UNDEFINED) {
      demands.format(format, active->featuresOf(format).optimal, VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BLEND_BIT,
                     "with blending");
    }
  }
}

void checkPipeline(const Pipeline& pipeline, const VkGraphicsPipelineCreateInfo& info) {
  const Demands demands("vkCreateGraphicsPipelines");
  // What is dynamic takes its default, which needs nothing.
  raster::GraphicsState state;
  pipeline.state().resolve(state, {}, pipeline.state().groups);
  checkStages(demands, pipeline.state().shaders);
  checkVertexInput(demands, state);
  checkBlending(demands, state.blend, info);
  demands.atMost(state.viewport.count, SWIVEL_LIMIT(maxViewports));
  demands.feature(state.rasterization.polygonMode != VK_POLYGON_MODE_FILL, "fillModeNonSolid");
  demands.feature(state.rasterization.lineWidth > 1, "wideLines");
  demands.feature(state.rasterization.depthClamp, "depthClamp");
  demands.feature(state.depthStencil.depthBoundsTest, "depthBounds");
  demands.feature(state.multisample.alphaToOne, "alphaToOne");
  demands.feature(state.multisample.sampleShading, "sampleRateShading");
}

void checkPipeline(const Pipeline& pipeline, const VkComputePipelineCreateInfo&) {
  checkWorkgroup(Demands("vkCreateComputePipelines"), pipeline.computeShader());
}

void checkPipeline(const Pipeline&, const VkRayTracingPipelineCreateInfoKHR& info) {
  Demands("vkCreateRayTracingPipelinesKHR").atMostStated(info.maxPipelineRayRecursionDepth, "maxRayRecursionDepth");
}

// Once they are made, since the driver knows which parts of their descriptions count.
template <typename Info>
void checkOrDestroy(Device& device, std::span<const Info> infos, std::span<VkPipeline> pipelines) {
  try {
    for (size_t index = 0; index < infos.size(); ++index) {
      if (pipelines[index]) checkPipeline(*objectOf(pipelines[index]), infos[index]);
    }
  } catch (...) {
    for (VkPipeline& pipeline : pipelines) icd::DestroyPipeline(device, objectOf(std::exchange(pipeline, {})), nullptr);
    throw;
  }
}

}  // namespace

VkResult CreateShaderModule(Device& device, const VkShaderModuleCreateInfo& info,
                            const VkAllocationCallbacks* allocator, VkShaderModule& module) {
  checkCode({info.pCode, info.codeSize / sizeof(uint32_t)});
  return icd::CreateShaderModule(device, info, allocator, module);
}

VkResult CreateGraphicsPipelines(Device& device, PipelineCache* cache,
                                 std::span<const VkGraphicsPipelineCreateInfo> infos,
                                 const VkAllocationCallbacks* allocator, std::span<VkPipeline> pipelines) {
  const VkResult result = icd::CreateGraphicsPipelines(device, cache, infos, allocator, pipelines);
  checkOrDestroy(device, infos, pipelines);
  return result;
}

VkResult CreateComputePipelines(Device& device, PipelineCache* cache,
                                std::span<const VkComputePipelineCreateInfo> infos,
                                const VkAllocationCallbacks* allocator, std::span<VkPipeline> pipelines) {
  const VkResult result = icd::CreateComputePipelines(device, cache, infos, allocator, pipelines);
  checkOrDestroy(device, infos, pipelines);
  return result;
}

VkResult CreateRayTracingPipelinesKHR(Device& device, DeferredOperation* operation, PipelineCache* cache,
                                      std::span<const VkRayTracingPipelineCreateInfoKHR> infos,
                                      const VkAllocationCallbacks* allocator, std::span<VkPipeline> pipelines) {
  const VkResult result = icd::CreateRayTracingPipelinesKHR(device, operation, cache, infos, allocator, pipelines);
  checkOrDestroy(device, infos, pipelines);
  return result;
}

void CmdDispatch(CommandBuffer& commands, uint32_t x, uint32_t y, uint32_t z) {
  const Demands demands("vkCmdDispatch");
  demands.atMost(x, SWIVEL_LIMIT(maxComputeWorkGroupCount[0]));
  demands.atMost(y, SWIVEL_LIMIT(maxComputeWorkGroupCount[1]));
  demands.atMost(z, SWIVEL_LIMIT(maxComputeWorkGroupCount[2]));
  icd::CmdDispatch(commands, x, y, z);
}

void CmdDrawIndirect(CommandBuffer& commands, Buffer& buffer, VkDeviceSize offset, uint32_t count, uint32_t stride) {
  Demands("vkCmdDrawIndirect").atMost(count, SWIVEL_LIMIT(maxDrawIndirectCount));
  icd::CmdDrawIndirect(commands, buffer, offset, count, stride);
}

void CmdDrawIndexedIndirect(CommandBuffer& commands, Buffer& buffer, VkDeviceSize offset, uint32_t count,
                            uint32_t stride) {
  Demands("vkCmdDrawIndexedIndirect").atMost(count, SWIVEL_LIMIT(maxDrawIndirectCount));
  icd::CmdDrawIndexedIndirect(commands, buffer, offset, count, stride);
}

void CmdSetLineWidth(CommandBuffer& commands, float width) {
  Demands("vkCmdSetLineWidth").feature(width > 1, "wideLines");
  icd::CmdSetLineWidth(commands, width);
}

}  // namespace swivel::icd::profile

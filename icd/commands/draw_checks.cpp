#include "icd/commands/draw_checks.hpp"

#include <fmt/core.h>

#include <bit>

#include "icd/objects/shader_object.hpp"
#include "raster/routines/items.hpp"
#include "shader/shader.hpp"

namespace swivel::icd {
namespace {

uint32_t bindingsOf(uint32_t locations, const AttributeBindings& attributes) {
  uint32_t bindings = 0;
  for (; locations != 0; locations &= locations - 1) bindings |= attributes[std::countr_zero(locations)];
  return bindings;
}

void checkSets(const UsageReporter& reporter, const char* vuid, uint32_t missing) {
  if (missing == 0) return;
  reporter.report(vuid, fmt::format("the pipeline uses descriptor set {}, but none is bound there; call "
                                    "vkCmdBindDescriptorSets first, with the pipeline's bind point",
                                    std::countr_zero(missing)));
}

}  // namespace

AttributeBindings attributeBindingsOf(const raster::VertexInputState& input) {
  AttributeBindings bindings{};
  for (size_t location = 0; location < bindings.size(); ++location) {
    const raster::VertexAttribute& attribute = input.attributes[location];
    if (attribute.format != VK_FORMAT_UNDEFINED) bindings[location] = 1U << attribute.binding;
  }
  return bindings;
}

PipelineNeeds::PipelineNeeds(const shader::Shader& shader, VkShaderStageFlagBits stage) {
  (stage == VK_SHADER_STAGE_FRAGMENT_BIT ? fragmentSets : sets) = shader.info().descriptorSets;
  hasMeshShader = stage == VK_SHADER_STAGE_MESH_BIT_EXT;
  if (stage != VK_SHADER_STAGE_VERTEX_BIT) return;
  for (uint32_t location = 0; location < raster::kMaxVertexAttributes; ++location) {
    if (raster::hasLocation(shader.info().inputs, location)) vertexLocations |= 1U << location;
  }
}

void PipelineNeeds::addShaders(const PipelineNeeds& other) {
  sets |= other.sets;
  hasMeshShader |= other.hasMeshShader;
  vertexLocations |= other.vertexLocations;
  fragmentSets |= other.fragmentSets;
}

PipelineNeeds::PipelineNeeds(const raster::PartialState& graphics) {
  using raster::kStateMembers;
  const auto isDynamic = [&](const auto& member) { return graphics.isDynamic(raster::StateRange(member)); };
  const auto shaders = graphics.shaders.all();
  for (size_t stage = 0; stage < shaders.size(); ++stage) {
    if (shaders[stage]) addShaders({*shaders[stage], raster::kShaderStageBits[stage]});
  }
  if (!isDynamic(kStateMembers.vertexInput)) {
    vertexBindings = bindingsOf(vertexLocations, attributeBindingsOf(graphics.values.vertexInput));
  }
  if (!isDynamic(kStateMembers.rasterization.discard)) discard = graphics.values.rasterization.discard;
  if (!isDynamic(kStateMembers.multisample.samples)) samples = graphics.values.multisample.samples;
  viewport = isDynamic(kStateMembers.viewport.viewports);
  scissor = isDynamic(kStateMembers.scissors);
}

void DrawChecks::noteComputeShader(const ShaderObject* shader) {
  compute_.needs = shader ? &shader->needs() : nullptr;
  compute_.checked = false;
}

PipelineNeeds DrawChecks::needsOfShaderObjects() const {
  const auto& [vertex, control, evaluation, geometry, task, mesh, fragment] = shaderObjects_;
  if (!vertex && !mesh) {
    throw InvalidUsage("VUID-vkCmdDraw-None-08606",
                       "no graphics pipeline, vertex shader or mesh shader is bound; call vkCmdBindPipeline or "
                       "vkCmdBindShadersEXT first");
  }
  if (vertex && mesh) {
    throw InvalidUsage("VUID-vkCmdDraw-None-08696", "a vertex and a mesh shader are bound; bind null to one stage");
  }
  if (vertex && !control != !evaluation) {
    throw InvalidUsage("VUID-vkCmdDraw-nextStage-10745", "one tessellation shader is bound; bind both or neither");
  }
  PipelineNeeds needs;
  for (const ShaderObject* shader : shaderObjects_) {
    if (shader) needs.addShaders(shader->needs());
  }
  return needs;
}

void DrawChecks::checkGraphicsState(const UsageReporter& reporter) {
  const PipelineNeeds needs = graphics_.needs ? *graphics_.needs : needsOfShaderObjects();
  hasMeshShader_ = needs.hasMeshShader;
  const bool rasterizes = !needs.discard.value_or(discard_);
  const uint32_t sets = needs.sets | (rasterizes ? needs.fragmentSets : 0);
  checkSets(reporter, "VUID-vkCmdDraw-None-08600", sets & ~graphics_.sets);
  checkVertexInput(reporter, needs);
  if (rasterizes) checkRasterization(reporter, needs);
  graphics_.checked = true;
}

void DrawChecks::checkVertexInput(const UsageReporter& reporter, const PipelineNeeds& needs) const {
  if (needs.vertexLocations == 0) return;
  if (!needs.vertexBindings && !attributes_) {
    return reporter.report("VUID-vkCmdDraw-None-04914",
                           "the vertex input is dynamic, but none is set; call vkCmdSetVertexInputEXT first");
  }
  const uint32_t used = needs.vertexBindings ? *needs.vertexBindings : bindingsOf(needs.vertexLocations, *attributes_);
  if (const uint32_t missing = used & ~vertexBuffers_) {
    reporter.report("VUID-vkCmdDraw-None-04007",
                    fmt::format("the vertex shader reads binding {}, but no vertex buffer is bound there; call "
                                "vkCmdBindVertexBuffers first",
                                std::countr_zero(missing)));
  }
}

void DrawChecks::checkRasterization(const UsageReporter& reporter, const PipelineNeeds& needs) {
  if (needs.viewport && !hasViewport_) {
    reporter.report("VUID-vkCmdDraw-None-07831",
                    "the viewport is dynamic, but none is set; call vkCmdSetViewport or its WithCount form first");
  }
  if (needs.scissor && !hasScissor_) {
    reporter.report("VUID-vkCmdDraw-None-07832",
                    "the scissor is dynamic, but none is set; call vkCmdSetScissor or its WithCount form first");
  }
  const uint32_t samples = needs.samples.value_or(samples_);
  drawnSamples_ |= samples;
  checkSamples(reporter, samples);
}

void DrawChecks::checkSamples(const UsageReporter& reporter, VkSampleCountFlags drawn) const {
  if (attachmentSamples_ == 0 || drawn == 0 || std::has_single_bit(drawn | attachmentSamples_)) return;
  // Either may hold several counts: name two that differ.
  const uint32_t unmatched = drawn & ~attachmentSamples_;
  const uint32_t own = std::bit_floor(unmatched ? unmatched : drawn);
  reporter.report("VUID-vkCmdDraw-multisampledRenderToSingleSampled-07284",
                  fmt::format("the pipeline's rasterizationSamples is {}, but an attachment's sample count is {}; "
                              "make them equal",
                              own, std::bit_floor(attachmentSamples_ & ~own)));
}

void DrawChecks::checkSecondary(const CommandBuffer& commands, const DrawChecks& secondary) {
  // A nested one is checked again when its parent is executed.
  drawnSamples_ |= secondary.drawnSamples_;
  checkSamples(UsageReporter(commands), secondary.drawnSamples_);
}

void DrawChecks::checkComputeState(const UsageReporter& reporter) {
  if (!compute_.needs) {
    throw InvalidUsage("VUID-vkCmdDispatch-None-08606",
                       "no compute pipeline or shader is bound; call vkCmdBindPipeline or vkCmdBindShadersEXT first");
  }
  checkSets(reporter, "VUID-vkCmdDispatch-None-08600", compute_.needs->sets & ~compute_.sets);
  compute_.checked = true;
}

void DrawChecks::refuseKindOfDraw() const {
  if (hasMeshShader_) {
    throw InvalidUsage("VUID-vkCmdDraw-stage-06481",
                       "a mesh shader is bound; draw with vkCmdDrawMeshTasksEXT, or bind a vertex shader");
  }
  throw InvalidUsage("VUID-vkCmdDrawMeshTasksEXT-stage-06480",
                     "a vertex shader is bound; draw with vkCmdDraw, or bind a mesh shader");
}

void DrawChecks::checkTraceRays(const CommandBuffer& commands) const {
  if (!rays_.needs) {
    throw InvalidUsage("VUID-vkCmdTraceRaysKHR-None-08606",
                       "no ray tracing pipeline is bound; call vkCmdBindPipeline first");
  }
  checkSets(UsageReporter(commands), "VUID-vkCmdTraceRaysKHR-None-08600", rays_.needs->sets & ~rays_.sets);
}

void DrawChecks::reportNoIndexBuffer(const UsageReporter& reporter) {
  reporter.report("VUID-vkCmdDrawIndexed-None-07312", "no index buffer is bound; call vkCmdBindIndexBuffer first");
}

}  // namespace swivel::icd

// Finds draws and dispatches that lack something, as they are recorded.
#pragma once

#include <array>
#include <optional>

#include "icd/commands/bound_graphics_state.hpp"
#include "icd/failure.hpp"

namespace swivel::icd {

// The binding that each vertex attribute is read from, as a bit. Zero for an unused location.
using AttributeBindings = std::array<uint32_t, raster::kMaxVertexAttributes>;
AttributeBindings attributeBindingsOf(const raster::VertexInputState& input);

// What a pipeline or a shader object expects of the commands before a draw or dispatch. Masks have a bit for each set,
// location or binding. An empty value is dynamic state.
struct PipelineNeeds {
  PipelineNeeds() = default;
  // With all state dynamic.
  PipelineNeeds(const shader::Shader& shader, VkShaderStageFlagBits stage);
  explicit PipelineNeeds(const raster::PartialState& graphics);
  // Adds what the shaders of `other` use.
  void addShaders(const PipelineNeeds& other);

  uint32_t sets = 0;
  bool hasMeshShader = false;
  uint32_t vertexLocations = 0;
  std::optional<uint32_t> vertexBindings;
  std::optional<bool> discard;
  // The rest matter only if primitives are rasterised.
  uint32_t fragmentSets = 0;
  std::optional<uint32_t> samples;
  bool viewport = true;
  bool scissor = true;
};

// A draw without its shaders throws InvalidUsage. One that lacks anything else is reported and still runs, since what
// is not bound reads as null.
class DrawChecks {
 public:
  void notePipeline(VkPipelineBindPoint point, const PipelineNeeds& needs) {
    at(point).needs = &needs;
    at(point).checked = false;
    if (point == VK_PIPELINE_BIND_POINT_GRAPHICS) shaderObjects_ = {};
  }
  // Unbinds the pipeline, and returns all the shader objects that are now bound.
  const GraphicsShaderObjects& noteGraphicsShader(size_t stage, const ShaderObject* shader) {
    graphics_.needs = nullptr;
    change(shaderObjects_[stage], shader);
    return shaderObjects_;
  }
  void noteComputeShader(const ShaderObject* shader);
  void noteDescriptorSet(VkPipelineBindPoint point, uint32_t index) { at(point).sets |= 1U << index; }
  void noteVertexBuffer(size_t binding) { vertexBuffers_ |= 1U << binding; }
  void noteIndexBuffer() { hasIndexBuffer_ = true; }
  void noteViewport() { hasViewport_ = true; }
  void noteScissor() { hasScissor_ = true; }
  void noteVertexInput(const raster::VertexInputState& input) { change(attributes_, attributeBindingsOf(input)); }
  void noteDiscard(bool discard) { change(discard_, discard); }
  void noteSamples(uint32_t samples) { change(samples_, samples); }
  void noteAttachments(VkSampleCountFlags samples) { change(attachmentSamples_, samples); }

  void checkDraw(const CommandBuffer& commands, bool indexed, bool meshTasks) {
    if (!graphics_.checked) checkGraphicsState(UsageReporter(commands));
    if (meshTasks != hasMeshShader_) refuseKindOfDraw();
    if (indexed && !hasIndexBuffer_) reportNoIndexBuffer(UsageReporter(commands));
  }
  void checkDispatch(const CommandBuffer& commands) {
    if (!compute_.checked) checkComputeState(UsageReporter(commands));
  }
  void checkTraceRays(const CommandBuffer& commands) const;
  // A secondary command buffer does not know the attachments that it will draw to.
  void checkSecondary(const CommandBuffer& commands, const DrawChecks& secondary);

 private:
  struct BindPoint {
    const PipelineNeeds* needs = nullptr;
    uint32_t sets = 0;
    // Sets and buffers are never unbound, so only a change in what is needed calls for another check.
    bool checked = false;
  };

  BindPoint& at(VkPipelineBindPoint point) {
    if (point == VK_PIPELINE_BIND_POINT_RAY_TRACING_KHR) return rays_;
    return point == VK_PIPELINE_BIND_POINT_COMPUTE ? compute_ : graphics_;
  }
  void change(auto& member, const auto& value) {
    member = value;
    graphics_.checked = false;
  }
  PipelineNeeds needsOfShaderObjects() const;
  void checkGraphicsState(const UsageReporter& reporter);
  void checkVertexInput(const UsageReporter& reporter, const PipelineNeeds& needs) const;
  void checkRasterization(const UsageReporter& reporter, const PipelineNeeds& needs);
  void checkSamples(const UsageReporter& reporter, VkSampleCountFlags drawn) const;
  void checkComputeState(const UsageReporter& reporter);
  [[noreturn]] void refuseKindOfDraw() const;
  static void reportNoIndexBuffer(const UsageReporter& reporter);

  BindPoint graphics_;
  BindPoint compute_;
  BindPoint rays_;
  GraphicsShaderObjects shaderObjects_{};
  uint32_t vertexBuffers_ = 0;
  bool hasMeshShader_ = false;
  bool hasIndexBuffer_ = false;
  bool hasViewport_ = false;
  bool hasScissor_ = false;
  bool discard_ = false;
  uint32_t samples_ = 1;
  std::optional<AttributeBindings> attributes_;
  // Zero if there are none, or if they are inherited.
  VkSampleCountFlags attachmentSamples_ = 0;
  VkSampleCountFlags drawnSamples_ = 0;
};

}  // namespace swivel::icd

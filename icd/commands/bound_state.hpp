// The state that earlier commands leave for later ones. It can be followed without running anything.
#pragma once

#include <algorithm>
#include <bit>

#include "icd/commands/bind_points.hpp"
#include "icd/commands/commands.hpp"
#include "icd/objects/pipeline.hpp"

namespace swivel::icd {

struct BoundState {
  // Whose buffers a device address may lead to.
  const Device* device = nullptr;
  BoundGraphicsState graphics{device};
  const shader::Shader* computeShader = nullptr;
  const shader::raytracing::Pipeline* shaderGroups = nullptr;
  texture::Bindings graphicsBindings;
  texture::Bindings computeBindings;
  texture::Bindings rayBindings;
  raster::VertexBuffers vertexBuffers;
  // The renderer advances these while feedback is active.
  raster::FeedbackBuffers feedbackBuffers;
  bool feedbackActive = false;
  // Null outside a pass. A suspended pass stays open.
  const cmd::Pass* pass = nullptr;
  // Whether the renderer has yet to be told.
  bool bindingsDirty = true;
  bool vertexBuffersDirty = true;

  // How many consecutive queries one query command covers.
  uint32_t viewCount() const { return pass ? std::max(std::popcount(pass->raster.viewMask), 1) : 1; }
  bool continuesPass(const cmd::BeginPass& begin) const { return begin.resuming && pass; }

  void apply(const StateChange& change) { graphics.set(change); }
  void apply(const cmd::BindPipeline& bind) {
    if (bind.pipeline->bindPoint() == VK_PIPELINE_BIND_POINT_COMPUTE) {
      computeShader = &bind.pipeline->computeShader();
    } else if (bind.pipeline->shaderGroups()) {
      shaderGroups = bind.pipeline->shaderGroups();
    } else {
      graphics.bind(bind.pipeline->state());
    }
  }
  void apply(const cmd::BindGraphicsShaders& bind) { graphics.bind(bind.objects); }
  void apply(const cmd::BindComputeShader& bind) { computeShader = bind.shader; }
  void apply(const cmd::BindSet& bind) {
    texture::Bindings& bindings = changeBindings(bind.point);
    bindings.sets[bind.index] = bind.bytes.data();
    bindings.setBytes[bind.index] = uint32_t(bind.bytes.size());
    bindings.dynamicOffsets[bind.index] =
        bind.dynamicOffsets.empty() ? texture::kNoDynamicOffsets.data() : bind.dynamicOffsets.data();
  }
  void apply(const cmd::PushConstants& push) {
    forEachBindPoint(push.stages, [&](VkPipelineBindPoint point) {
      std::copy(push.values.begin(), push.values.end(), changeBindings(point).pushConstants.begin() + push.offset);
    });
  }
  void apply(const cmd::BindIndexBuffer& bind) {
    vertexBuffers.indices = bind.range;
    vertexBuffers.indexBytes = bind.indexBytes;
    vertexBuffersDirty = true;
  }
  void apply(const cmd::BindVertexBuffer& bind) {
    vertexBuffers.vertices[bind.binding] = bind.range;
    vertexBuffersDirty = true;
  }
  void apply(const cmd::BindFeedbackBuffer& bind) {
    feedbackBuffers[bind.binding] = {bind.bytes.data(), bind.bytes.size()};
  }
  void apply(const cmd::SetFeedback& set) { feedbackActive = set.active; }
  void apply(const cmd::BeginPass& begin) {
    if (!continuesPass(begin)) pass = &begin.pass;
  }
  void apply(const cmd::EndPass&) {
    pass = nullptr;
    feedbackActive = false;
  }

 private:
  texture::Bindings& changeBindings(VkPipelineBindPoint point) {
    if (point == VK_PIPELINE_BIND_POINT_COMPUTE) return computeBindings;
    if (point == VK_PIPELINE_BIND_POINT_RAY_TRACING_KHR) return rayBindings;
    bindingsDirty = true;
    return graphicsBindings;
  }
};

template <typename T>
concept ChangesBoundState = requires(BoundState state, const T& command) { state.apply(command); };

}  // namespace swivel::icd

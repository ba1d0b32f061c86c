#include "icd/commands/executor.hpp"

#include <algorithm>
#include <bit>

#include "icd/commands/command_buffer.hpp"
#include "icd/inspect/inspector.hpp"
#include "icd/objects/pipeline.hpp"
#include "shader/compute/dispatch.hpp"

namespace swivel::icd {

Executor::Executor(Monitor& monitor)
    : monitor_(monitor), inspector_(isInspected() ? std::make_unique<Inspector>() : nullptr) {}

Executor::~Executor() = default;

void Executor::run(std::span<const CommandBuffer* const> commandBuffers) {
  for (const CommandBuffer* commands : commandBuffers) {
    setFeedback(false);
    feedbackBuffers_ = {};
    bound_ = {};
    changed_ = {};
    commands->replay(*this);
  }
  // A suspended pass stays open from one command buffer to the next, but never beyond its submission.
  endPass();
}

void Executor::bindPipeline(VkPipelineBindPoint point, const Pipeline& pipeline) {
  if (point == VK_PIPELINE_BIND_POINT_COMPUTE) {
    bound_.computePipeline = &pipeline;
  } else {
    bound_.graphicsState.bind(pipeline.state());
  }
}

raster::Renderer& Executor::renderer() { return renderer_ ? *renderer_ : renderer_.emplace(); }

void Executor::beginPass(const raster::Pass& pass, std::optional<uint32_t> subpass) {
  endPass();
  if (inspector_) {
    inspector_->beginPass(renderer(), pass, subpass);
  } else {
    renderer().beginPass(pass);
  }
  inPass_ = true;
  viewCount_ = std::max(std::popcount(pass.viewMask), 1);
  changed_ = {};
}

void Executor::runClearingPass(const raster::Pass& pass) {
  endPass();
  renderer().beginPass(pass);
  renderer_->endPass();
}

void Executor::endPass() {
  setFeedback(false);
  if (!std::exchange(inPass_, false)) return;
  if (inspector_) return inspector_->endPass(*renderer_);
  renderer_->endPass();
}

void Executor::flush() {
  if (inPass_) renderer_->flush();
}

void Executor::setFeedback(bool on) {
  feedbackOn_ = on;
  if (inPass_) renderer_->setFeedback(on ? &feedbackBuffers_ : nullptr);
}

void Executor::draw(const raster::DrawRange& range) {
  if (!inPass_ || bound_.skipping || range.count == 0 || range.instanceCount == 0) {
    if (inspector_) inspector_->skipDraw();
    return;
  }
  bound_.graphicsState.sendTo(*renderer_);
  if (changed_.bindings) renderer_->setBindings(bound_.graphicsBindings);
  if (changed_.vertexBuffers) renderer_->setVertexBuffers(bound_.vertexBuffers);
  changed_ = {false, false};
  if (!inspector_) return renderer_->draw(range);
  inspector_->draw(*renderer_, range, bound_.graphicsState.shaders(), bound_.graphicsBindings,
                   feedbackOn_ ? &feedbackBuffers_ : nullptr);
}

void Executor::clear(const VkClearAttachment& attachment, const VkClearRect& rect) {
  if (!inPass_ || bound_.skipping) return;
  if (inspector_) return inspector_->clear(*renderer_, attachment, rect);
  renderer_->clear(attachment, rect);
}

void Executor::dispatch(std::array<uint32_t, 3> firstGroup, std::array<uint32_t, 3> groupCount) {
  const shader::Shader& shader = bound_.computePipeline->computeShader();
  uint64_t invocations = 1;
  for (size_t axis = 0; axis < 3; ++axis) invocations *= uint64_t(groupCount[axis]) * shader.info().workgroupSize[axis];
  if (invocations == 0 || bound_.skipping) {
    if (inspector_) inspector_->skipDispatch();
    return;
  }
  computeInvocations_ += invocations;
  const auto run = [&] { shader::dispatch(shader, bound_.computeBindings, firstGroup, groupCount); };
  if (inspector_) return inspector_->dispatch(shader, bound_.computeBindings, run);
  run();
}

Statistics Executor::changeCounting(int change) {
  flush();
  activeQueries_ += change;
  renderer().setCounting(activeQueries_ > 0);
  return {renderer_->counters(), computeInvocations_};
}

Statistics Executor::beginCounting() { return changeCounting(1); }
Statistics Executor::endCounting() { return changeCounting(-1); }

}  // namespace swivel::icd

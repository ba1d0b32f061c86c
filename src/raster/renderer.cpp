#include "raster/renderer.hpp"

#include <algorithm>

#include "raster/trace/pass_trace.hpp"
#include "texture/pack.hpp"

namespace swivel::raster {

void Renderer::beginPass(const Pass& pass) {
  derived_.clear();
  derived_.setTrace(nullptr);
  frame_ = Frame(pass);
  batch_.beginPass(frame_);
}

void Renderer::run(Batch::Reason reason) {
  batch_.run(reason);
  derived_.clear();
}

Pass Renderer::peek() {
  run(Batch::Reason::Peek);
  return batch_.current();
}

void Renderer::setFeedback(FeedbackBuffers* buffers) {
  if (derived_.draw().feedback) run(Batch::Reason::Partial);
  derived_.setFeedback(buffers);
}

void Renderer::draw(const DrawRange& range) {
  if (range.count == 0 || range.instanceCount == 0) return;
  if (derived_.full()) run(Batch::Reason::Partial);
  if (frame_.pass.trace) derived_.setTrace(frame_.pass.trace->addDraw());
  if (derived_.update(frame_)) drawIndex_.reset();
  const Draw& draw = derived_.draw();
  if (DrawRoutines* routines = derived_.takeNewRoutines()) {
    routines->findForGeometry(*draw.state, draw.bindings);
    routines->findForTiles(*draw.state, draw.bindings);
  }
  const DrawState& state = *draw.state;
  const uint32_t jobSize = batch_.segmentSize();
  const uint32_t amplification = std::max(state.amplification, jobSize / state.mostPerJob);
  const uint32_t segmentSize = std::min(std::max(jobSize / amplification, kBlockLanes), state.mostPerJob);
  forEachBit(frame_.pass.viewMask != 0 ? frame_.pass.viewMask : 1, [&](uint32_t view) {
    splitDraw(draw, range, segmentSize, [&](Segment segment, uint32_t primitives) {
      if (!drawIndex_) drawIndex_ = batch_.add(draw);
      segment.command = *drawIndex_;
      segment.view = view;
      add(segment, primitives * amplification);
    });
  });
}

void Renderer::clear(const VkClearAttachment& attachment, const VkClearRect& rect) {
  for (uint32_t target = 0; target < kTargetCount; ++target) {
    if (clearsTarget(attachment, target)) clearTarget(target, clearValueOf(attachment.clearValue, target), rect);
  }
}

void Renderer::clearTarget(uint32_t target, const VkClearColorValue& value, const VkClearRect& where) {
  const TargetLayout& layout = frame_.layout.targets[target];
  if (!layout.present()) return;
  const TexelBits bits = texture::packTexel(layout.format, value);
  for (uint32_t layer = 0; layer < frame_.layers; ++layer) {
    // With multiview, a clear applies to every view.
    const bool chosen = frame_.pass.viewMask != 0 || layer - where.baseArrayLayer < where.layerCount;
    const UprightRect rect = uprightRectOf(where.rect).intersect(frame_.areaOf(layer));
    if (!chosen || !frame_.usesLayer(layer) || rect.empty()) continue;
    const Clear clear{target, bits, rect, layer};
    if (frame_.pass.trace) frame_.pass.trace->addClear(clear);
    add({.isClear = true, .command = batch_.add(clear)}, 1);
  }
}

void Renderer::add(const Segment& segment, uint32_t primitives) {
  batch_.add(segment, primitives, segment.isClear ? Phase() : derived_.order().phase);
  if (!batch_.full()) return;
  // The rest of this draw still needs what was derived for it.
  batch_.run(Batch::Reason::Partial);
  drawIndex_.reset();
}

}  // namespace swivel::raster

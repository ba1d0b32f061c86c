#include "raster/renderer.hpp"

#include <algorithm>

#include "raster/batch.hpp"
#include "raster/derived_state.hpp"
#include "raster/trace/pass_trace.hpp"
#include "texture/pack.hpp"

namespace swivel::raster {

// Splits draws and clears into segments, and feeds the batch.
class Renderer::Engine {
 public:
  void beginPass(const Pass& pass) {
    derived_.clear();
    derived_.setTrace(nullptr);
    frame_ = Frame(pass);
    batch_.beginPass(frame_);
  }

  void run(Batch::Reason reason) {
    batch_.run(reason);
    derived_.clear();
  }

  DerivedState& derived() { return derived_; }

  void setFeedback(FeedbackBuffers* buffers) {
    if (derived_.draw().feedback) run(Batch::Reason::Partial);
    derived_.setFeedback(buffers);
  }

  void draw(const DrawRange& range) {
    if (range.count == 0 || range.instanceCount == 0) return;
    if (derived_.full()) run(Batch::Reason::Partial);
    if (frame_.pass.trace) derived_.setTrace(frame_.pass.trace->addDraw());
    if (derived_.update(frame_)) drawIndex_.reset();
    const Draw& draw = derived_.draw();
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

  void clear(const VkClearAttachment& attachment, const VkClearRect& rect) {
    const VkClearValue& value = attachment.clearValue;
    if ((attachment.aspectMask & VK_IMAGE_ASPECT_COLOR_BIT) && attachment.colorAttachment < kMaxColorAttachments) {
      clearTarget(attachment.colorAttachment, value.color, rect);
    }
    if (attachment.aspectMask & VK_IMAGE_ASPECT_DEPTH_BIT) {
      clearTarget(kDepthTarget, {.float32 = {value.depthStencil.depth}}, rect);
    }
    if (attachment.aspectMask & VK_IMAGE_ASPECT_STENCIL_BIT) {
      clearTarget(kStencilTarget, {.uint32 = {value.depthStencil.stencil & 0xffU}}, rect);
    }
  }

  Pass current() const { return batch_.current(); }
  Counters counters() const { return batch_.counters(); }

 private:
  void clearTarget(uint32_t target, const VkClearColorValue& value, const VkClearRect& where) {
    const TargetLayout& layout = frame_.layout.targets[target];
    const UprightRect rect = pixelsOf(where.rect).intersect(frame_.area);
    if (!layout.present() || rect.empty()) return;
    const TexelBits bits = texture::packTexel(layout.format, value);
    for (uint32_t layer = 0; layer < frame_.layers; ++layer) {
      // With multiview, a clear applies to every view.
      const bool chosen = frame_.pass.viewMask != 0 || layer - where.baseArrayLayer < where.layerCount;
      if (!chosen || !frame_.usesLayer(layer)) continue;
      const Clear clear{target, bits, rect, layer};
      if (frame_.pass.trace) frame_.pass.trace->addClear(clear);
      add({.isClear = true, .command = batch_.add(clear)}, 1);
    }
  }

  void add(const Segment& segment, uint32_t primitives) {
    batch_.add(segment, primitives);
    if (!batch_.full()) return;
    // The rest of this draw still needs what was derived for it.
    batch_.run(Batch::Reason::Partial);
    drawIndex_.reset();
  }

  Frame frame_;
  DerivedState derived_;
  // Where the current Draw is in the batch, if it is there unchanged.
  std::optional<uint32_t> drawIndex_;
  Batch batch_;
};

Renderer::Renderer() : engine_(std::make_unique<Engine>()) {}
Renderer::~Renderer() = default;

void Renderer::beginPass(const Pass& pass) { engine_->beginPass(pass); }
void Renderer::endPass() { engine_->run(Batch::Reason::EndOfPass); }
void Renderer::flush() { engine_->run(Batch::Reason::Flush); }
Pass Renderer::peek() {
  engine_->run(Batch::Reason::Peek);
  return engine_->current();
}
void Renderer::setShaders(const Shaders& shaders) { engine_->derived().setShaders(shaders); }
void Renderer::setState(const GraphicsState& state, StateGroups groups) { engine_->derived().setState(state, groups); }
void Renderer::setBindings(const texture::Bindings& bindings) { engine_->derived().setBindings(bindings); }
void Renderer::setVertexBuffers(const VertexBuffers& buffers) { engine_->derived().setVertexBuffers(buffers); }
void Renderer::setCounting(bool on) { engine_->derived().setCounting(on); }
void Renderer::setFeedback(FeedbackBuffers* buffers) { engine_->setFeedback(buffers); }
void Renderer::draw(const DrawRange& range) { engine_->draw(range); }
void Renderer::clear(const VkClearAttachment& attachment, const VkClearRect& rect) { engine_->clear(attachment, rect); }
Counters Renderer::counters() const { return engine_->counters(); }

}  // namespace swivel::raster

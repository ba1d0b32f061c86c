// The state that command buffers build up as a queue replays them.
#pragma once

#include <memory>
#include <optional>
#include <span>

#include "icd/commands/bound_graphics_state.hpp"
#include "icd/handles.hpp"
#include "raster/renderer.hpp"

namespace swivel::icd {

class Inspector;
class Monitor;

// Running totals, for queries.
struct Statistics {
  raster::Counters raster;
  uint64_t computeInvocations = 0;
};

// The renderer hears of a change only when a draw follows it.
class Executor {
 public:
  explicit Executor(Monitor& monitor);
  ~Executor();

  // The primary command buffers of one submission.
  void run(std::span<const CommandBuffer* const> commandBuffers);
  Monitor& monitor() const { return monitor_; }
  // Null unless the process is dumped, traced or poisoned.
  Inspector* inspector() const { return inspector_.get(); }

  void bindPipeline(VkPipelineBindPoint point, const Pipeline& pipeline);
  texture::Bindings& changeBindings(VkPipelineBindPoint point) {
    if (point == VK_PIPELINE_BIND_POINT_COMPUTE) return bound_.computeBindings;
    changed_.bindings = true;
    return bound_.graphicsBindings;
  }
  raster::VertexBuffers& changeVertexBuffers() {
    changed_.vertexBuffers = true;
    return bound_.vertexBuffers;
  }
  BoundGraphicsState& graphicsState() { return bound_.graphicsState; }

  // `subpass` is empty in dynamic rendering.
  void beginPass(const raster::Pass& pass, std::optional<uint32_t> subpass = std::nullopt);
  // Runs a pass without draws that stands for the load operations of the next one.
  void runClearingPass(const raster::Pass& pass);
  void endPass();
  bool inPass() const { return inPass_; }
  // How many consecutive queries one query command covers.
  uint32_t viewCount() const { return inPass_ ? viewCount_ : 1; }
  // Completes all earlier commands. Only draws are ever pending.
  void flush();

  // Draws, dispatches and attachment clears do nothing while this is on.
  void setSkipping(bool on) { bound_.skipping = on; }
  // They must not change while feedback is on, and are up to date once it is off.
  raster::FeedbackBuffers& feedbackBuffers() { return feedbackBuffers_; }
  void setFeedback(bool on);

  void draw(const raster::DrawRange& range);
  void clear(const VkClearAttachment& attachment, const VkClearRect& rect);
  void dispatch(std::array<uint32_t, 3> firstGroup, std::array<uint32_t, 3> groupCount);

  // Each gives the totals so far. Queries of different types may overlap.
  Statistics beginCounting();
  Statistics endCounting();

 private:
  struct Bound {
    BoundGraphicsState graphicsState;
    const Pipeline* computePipeline = nullptr;
    texture::Bindings graphicsBindings;
    texture::Bindings computeBindings;
    raster::VertexBuffers vertexBuffers;
    bool skipping = false;
  };
  struct Changed {
    bool bindings = true;
    bool vertexBuffers = true;
  };

  raster::Renderer& renderer();
  Statistics changeCounting(int change);

  Monitor& monitor_;
  std::unique_ptr<Inspector> inspector_;
  // Made when it is first needed.
  std::optional<raster::Renderer> renderer_;
  Bound bound_;
  Changed changed_;
  raster::FeedbackBuffers feedbackBuffers_;
  bool feedbackOn_ = false;
  bool inPass_ = false;
  uint32_t viewCount_ = 1;
  int activeQueries_ = 0;
  uint64_t computeInvocations_ = 0;
};

}  // namespace swivel::icd

// The graphics pipeline and dynamic state that a command buffer has set, as it runs.
#pragma once

#include "raster/state_groups.hpp"

namespace swivel::raster {
class Renderer;
}

namespace swivel::icd {

// What a vkCmdSet* command records: new bytes for a part of one state group.
struct StateChange {
  raster::StateRange range;
  const std::byte* bytes;
};

class BoundGraphicsState {
 public:
  // `pipeline` must outlive the binding.
  void bind(const raster::PartialState& pipeline) {
    if (pipeline_ == &pipeline) return;
    pipeline_ = &pipeline;
    shadersDirty_ = true;
    dirty_ = raster::group::kAll;
  }
  // Applications often set the same values before every draw, which dirties nothing.
  void set(const StateChange& change) { dirty_ |= copyRange(dynamic_, change.range, change.bytes); }

  // These need a pipeline.
  const raster::Shaders& shaders() const { return pipeline_->shaders; }
  // The pipeline's values, with the dynamic ones applied.
  raster::GraphicsState state() const {
    raster::GraphicsState state;
    pipeline_->resolve(state, dynamic_, raster::group::kAll);
    return state;
  }
  // Gives the renderer what has changed since the last call. It comes before each draw.
  void sendTo(raster::Renderer& renderer) {
    if (dirty_ != 0) sendDirty(renderer);
  }

 private:
  void sendDirty(raster::Renderer& renderer);

  const raster::PartialState* pipeline_ = nullptr;
  bool shadersDirty_ = false;
  raster::StateGroups dirty_ = 0;
  // Only the members that the pipeline leaves dynamic are used.
  raster::GraphicsState dynamic_;
  // Scratch space, for the groups that have such members.
  raster::GraphicsState resolved_;
};

}  // namespace swivel::icd

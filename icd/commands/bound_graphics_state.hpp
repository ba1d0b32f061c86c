// The graphics pipeline or shader objects, and the dynamic state, that a command buffer has set, as it runs.
#pragma once

#include "icd/handles.hpp"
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

// In the order of raster::kShaderMembers. Null for a stage without one.
using GraphicsShaderObjects = std::array<const ShaderObject*, raster::kShaderMembers.size()>;

class BoundGraphicsState {
 public:
  explicit BoundGraphicsState(const Device* device);

  // `pipeline` must outlive the binding.
  void bind(const raster::PartialState& pipeline) {
    if (pipeline_ == &pipeline) return;
    pipeline_ = &pipeline;
    shadersDirty_ = true;
    dirty_ = raster::group::kAll;
  }
  void bind(const GraphicsShaderObjects& objects);
  // Applications often set the same values before every draw, which dirties nothing.
  void set(const StateChange& change) { dirty_ |= copyRange(dynamic_, change.range, change.bytes); }

  // These need a pipeline or shader objects.
  const raster::Shaders& shaders() const { return pipeline_ == &kAllDynamic ? shaderObjects_ : pipeline_->shaders; }
  // The pipeline's values, with the dynamic ones applied.
  raster::GraphicsState state() const {
    raster::GraphicsState state;
    pipeline_->resolve(state, dynamic_, raster::group::kAll);
    return state;
  }
  // Gives the renderer what has changed since the last call. It comes before each draw.
  void sendTo(raster::Renderer& renderer) {
    if (dirty_ != 0 || shadersDirty_) sendDirty(renderer);
  }

 private:
  void sendDirty(raster::Renderer& renderer);

  // It stands in for the pipeline while shader objects are bound.
  static const raster::PartialState kAllDynamic;

  const raster::PartialState* pipeline_ = nullptr;
  raster::Shaders shaderObjects_;
  bool shadersDirty_ = false;
  raster::StateGroups dirty_ = 0;
  // Only the members that the pipeline leaves dynamic are used.
  raster::GraphicsState dynamic_;
  // Scratch space, for the groups that have such members.
  raster::GraphicsState resolved_;
};

}  // namespace swivel::icd

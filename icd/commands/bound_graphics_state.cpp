#include "icd/commands/bound_graphics_state.hpp"

#include <cassert>
#include <utility>

#include "raster/renderer.hpp"

namespace swivel::icd {

void BoundGraphicsState::sendDirty(raster::Renderer& renderer) {
  assert(pipeline_);
  if (std::exchange(shadersDirty_, false)) renderer.setShaders(pipeline_->shaders);
  if (const raster::StateGroups fixed = dirty_ & ~pipeline_->dynamicGroups())
    renderer.setState(pipeline_->values, fixed);
  if (const raster::StateGroups dynamic = dirty_ & pipeline_->dynamicGroups()) {
    pipeline_->resolve(resolved_, dynamic_, dynamic);
    renderer.setState(resolved_, dynamic);
  }
  dirty_ = 0;
}

}  // namespace swivel::icd

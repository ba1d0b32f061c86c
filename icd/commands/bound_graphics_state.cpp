#include "icd/commands/bound_graphics_state.hpp"

#include <cassert>
#include <utility>

#include "icd/objects/device.hpp"
#include "icd/objects/shader_object.hpp"
#include "raster/renderer.hpp"
#include "shader/borrow.hpp"

namespace swivel::icd {

constinit const raster::PartialState BoundGraphicsState::kAllDynamic;

BoundGraphicsState::BoundGraphicsState(const Device* device) {
  if (device) dynamic_.device = {device->hasUnrestrictedDepth(), device->hasViewportPerView()};
}

void BoundGraphicsState::bind(const GraphicsShaderObjects& objects) {
  bind(kAllDynamic);
  // Those of the other kind of draw may still be bound.
  constexpr VkShaderStageFlags kWithMesh =
      VK_SHADER_STAGE_TASK_BIT_EXT | VK_SHADER_STAGE_MESH_BIT_EXT | VK_SHADER_STAGE_FRAGMENT_BIT;
  constexpr size_t kMesh = *raster::indexOfStage(VK_SHADER_STAGE_MESH_BIT_EXT);
  const VkShaderStageFlags running = objects[kMesh] ? kWithMesh : VkShaderStageFlags{VK_SHADER_STAGE_ALL_GRAPHICS};
  for (size_t stage = 0; stage < objects.size(); ++stage) {
    const bool runs = objects[stage] && (running & raster::kShaderStageBits[stage]);
    shader::ShaderPtr& bound = shaderObjects_.*raster::kShaderMembers[stage];
    const shader::Shader* wanted = runs ? objects[stage]->shader().get() : nullptr;
    if (bound.get() == wanted) continue;
    bound = shader::borrow(wanted);
    shadersDirty_ = true;
  }
}

void BoundGraphicsState::sendDirty(raster::Renderer& renderer) {
  assert(pipeline_);
  if (std::exchange(shadersDirty_, false)) renderer.setShaders(shaders());
  if (const raster::StateGroups absent = dirty_ & ~pipeline_->groups) renderer.setState(dynamic_, absent);
  if (const raster::StateGroups fixed = dirty_ & pipeline_->groups & ~pipeline_->dynamicGroups())
    renderer.setState(pipeline_->values, fixed);
  if (const raster::StateGroups dynamic = dirty_ & pipeline_->dynamicGroups()) {
    pipeline_->resolve(resolved_, dynamic_, dynamic);
    renderer.setState(resolved_, dynamic);
  }
  dirty_ = 0;
}

}  // namespace swivel::icd

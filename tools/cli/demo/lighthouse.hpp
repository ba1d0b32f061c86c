#pragma once

#include "tools/lib/assets/mesh.hpp"
#include "tools/lib/client/pipeline.hpp"

namespace swivel::demo {

// A lighthouse on an island at dusk. Nothing in it, or in its shaders, knows about rotation.
class Lighthouse {
 public:
  explicit Lighthouse(const client::Device& device);

  // The native image that a pass with this transform leaves.
  client::Image render(VkExtent2D frame, int degrees) const;

 private:
  // The values are shared with shaders/scene.glsl.
  enum class Material : uint32_t { Land, Masonry, Iron, Lamp, Roof, Pine, Beam };
  struct Part {
    const assets::Model* model;
    Material material;
    assets::Vec3 position;
    float scale = 1;
  };

  void draw(VkCommandBuffer commands, const client::Pipeline& pipeline, const Part& part, bool mirrored) const;
  std::vector<Part> solidParts() const;

  const client::Device& device_;
  client::Image noise_, bricks_;
  client::Owned<VkSampler> sampler_;
  assets::Model island_, tower_, gallery_, lamp_, roof_, pine_, beam_;
};

}  // namespace swivel::demo

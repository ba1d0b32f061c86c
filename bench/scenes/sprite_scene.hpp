// What the scenes of small, textured and blended squares share.
#pragma once

#include "bench/scenes/scene.hpp"
#include "shaders.hpp"
#include "tools/lib/assets/paint.hpp"

namespace swivel::bench {

class SpriteScene : public DrawnScene {
 protected:
  // The push constants of shaders/sprite.glsl.
  struct Sprite {
    Vec2 centre;
    Vec2 halfSize;
    Vec4 tint;
  };

  SpriteScene(const Setup& setup, const Picture& picture)
      : DrawnScene(setup, kFullHd), texture_(createTexture(device_, picture)) {}

  void draw(VkCommandBuffer commands, const Sprite& sprite) const {
    pipeline_.push(commands, sprite);
    vkCmdDraw(commands, 4, 1, 0, 0);
  }

  Image texture_;
  DescriptorSet set_{device_, {sampledTexture(texture_.view(), trilinear_)}};
  RenderPass pass_ = finalPass({{&target_, kBackground}});
  Pipeline pipeline_{device_,
                     pass_,
                     {.vertex = kSpriteVert,
                      .fragment = kSpriteFrag,
                      .sets = {&set_},
                      .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP,
                      .blends = {kAlphaBlend}}};
};

}  // namespace swivel::bench

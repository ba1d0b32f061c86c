// Scenes with few triangles, whose cost is per pixel.
#include "bench/scenes/scene.hpp"
#include "shaders.hpp"
#include "tools/lib/assets/paint.hpp"

namespace swivel::bench {
namespace {

class Blend : public DrawnScene {
 public:
  explicit Blend(const Setup& setup) : DrawnScene(setup, scaled(kFullHd, setup.scale)) {}

 private:
  void record(VkCommandBuffer commands) const override {
    pass_.begin(commands);
    pipeline_.bind(commands);
    for (uint32_t layer = 0; layer < 8; ++layer) {
      pipeline_.push(commands, Vec4{random(layer, 1), random(layer, 2), random(layer, 3), 0.2F + random(layer, 4) / 4});
      vkCmdDraw(commands, 3, 1, 0, 0);
    }
    vkCmdEndRenderPass(commands);
  }

  RenderPass pass_ = finalPass({{&target_, kBackground}});
  Pipeline pipeline_{device_, pass_, {.vertex = kFullScreenVert, .fragment = kGradientFrag, .blends = {kAlphaBlend}}};
};

class Trilinear : public DrawnScene {
 public:
  explicit Trilinear(const Setup& setup) : DrawnScene(setup, scaled(kFullHd, setup.scale)) {}

 private:
  void record(VkCommandBuffer commands) const override {
    pass_.begin(commands);
    pipeline_.bind(commands);
    // The horizon is just above the frame.
    pipeline_.push(commands, viewFrom({0, 3, 0}, {1, 0, -5.5F}));
    plane_.draw(commands);
    vkCmdEndRenderPass(commands);
  }

  Model plane_{device_, ground(100)};
  Image texture_ = createTexture(device_, brickPicture(1024, {1, 0.7F, 0.5F}, 1));
  DescriptorSet set_{device_, {sampledTexture(texture_.view(), trilinear_)}};
  RenderPass pass_ = finalPass({{&target_, kBackground}});
  Pipeline pipeline_{
      device_,
      pass_,
      {.vertex = kMeshVert, .fragment = kFourSamplesFrag, .sets = {&set_}, .attributes = kVertexAttributes}};
};

class Overdraw : public DrawnScene {
 public:
  explicit Overdraw(const Setup& setup) : DrawnScene(setup, scaled(kFullHd, setup.scale)) {}

 private:
  void record(VkCommandBuffer commands) const override {
    pass_.begin(commands);
    pipeline_.bind(commands);
    Placement placement = viewFrom({0, 6, 3}, {0, 0, 0});
    for (const float height : {-3.0F, -2.0F, -1.0F, 0.0F}) {
      placement.height = height;
      pipeline_.push(commands, placement);
      plane_.draw(commands);
    }
    vkCmdEndRenderPass(commands);
  }

  Model plane_{device_, ground(20)};
  Image texture_ = createTexture(device_, brickPicture(1024, {1, 0.8F, 0.7F}, 1));
  DescriptorSet set_{device_, {sampledTexture(texture_.view(), trilinear_)}};
  Image depth_ = companion(VK_FORMAT_D32_SFLOAT);
  RenderPass pass_ = finalPass({{&target_, kBackground}, scratchDepth(depth_)});
  Pipeline pipeline_{device_,
                     pass_,
                     {.vertex = kMeshVert,
                      .fragment = kTexturedLitFrag,
                      .sets = {&set_},
                      .attributes = kVertexAttributes,
                      .depthStencil = kDepthLess}};
};

class RayMarch : public DrawnScene {
 public:
  explicit RayMarch(const Setup& setup) : DrawnScene(setup, scaled({960, 540}, setup.scale)) {}

 private:
  void record(VkCommandBuffer commands) const override { drawFullScreen(commands, pass_, pipeline_); }

  RenderPass pass_ = finalPass({{&target_, kBackground}});
  Pipeline pipeline_{device_, pass_, {.vertex = kFullScreenVert, .fragment = kRayMarchFrag}};
};

}  // namespace

std::unique_ptr<Scene> makeBlend(const Setup& setup) { return std::make_unique<Blend>(setup); }
std::unique_ptr<Scene> makeTrilinear(const Setup& setup) { return std::make_unique<Trilinear>(setup); }
std::unique_ptr<Scene> makeOverdraw(const Setup& setup) { return std::make_unique<Overdraw>(setup); }
std::unique_ptr<Scene> makeRayMarch(const Setup& setup) { return std::make_unique<RayMarch>(setup); }

}  // namespace swivel::bench

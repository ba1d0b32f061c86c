// A depth-only pass into a shadow map, then a lit pass that filters it.
#include "bench/scenes/courtyard.hpp"
#include "shaders.hpp"

namespace swivel::bench {
namespace {

class Shadow : public DrawnScene {
 public:
  explicit Shadow(const Setup& setup) : DrawnScene(setup, scaled(kFullHd, setup.scale)) {}

 private:
  static VkSamplerCreateInfo comparingSampler() {
    VkSamplerCreateInfo info = samplerInfo(VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER);
    info.mipmapMode = VK_SAMPLER_MIPMAP_MODE_NEAREST;
    info.compareEnable = VK_TRUE;
    info.compareOp = VK_COMPARE_OP_LESS_OR_EQUAL;
    info.borderColor = VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE;
    return info;
  }

  void record(VkCommandBuffer commands) const override {
    shadowPass_.begin(commands);
    courtyard_.draw(commands, casters_, sun_);
    vkCmdEndRenderPass(commands);
    barrier(commands);
    pass_.begin(commands);
    courtyard_.draw(commands, receivers_, Courtyard::camera());
    vkCmdEndRenderPass(commands);
  }

  Courtyard courtyard_{device_};
  Placement sun_{orthographic(13, 1, 100) * lookAt({-14, 18, 10}, {0, 0, 0}), {-14, 18, 10}};
  Buffer sunBuffer_{device_, std::vector{sun_}};
  Image shadowMap_{device_, {.format = VK_FORMAT_D32_SFLOAT, .extent = {2048, 2048}}};
  Owned<VkSampler> comparing_ = createSampler(device_, comparingSampler());
  RenderPass shadowPass_{device_, {.attachments = {{&shadowMap_, {.depthStencil = {1}}}}}};
  Pipeline casters_{device_,
                    shadowPass_,
                    {.vertex = kMeshVert,
                     .attributes = kVertexAttributes,
                     .raster = {.cullMode = VK_CULL_MODE_BACK_BIT, .depthBiasEnable = true, .depthBiasSlopeFactor = 3},
                     .depthStencil = kDepthLess}};
  DescriptorSet set_{device_,
                     {sampledTexture(courtyard_.paving(), trilinear_), sampledTexture(shadowMap_.view(), comparing_),
                      uniformBuffer(sunBuffer_)}};
  Image depth_ = companion(VK_FORMAT_D32_SFLOAT);
  RenderPass pass_ = finalPass({{&target_, kBackground}, scratchDepth(depth_)});
  Pipeline receivers_{device_,
                      pass_,
                      {.vertex = kMeshVert,
                       .fragment = kShadowedFrag,
                       .sets = {&set_},
                       .attributes = kVertexAttributes,
                       .raster = kCullBack,
                       .depthStencil = kDepthLess}};
};

}  // namespace

std::unique_ptr<Scene> makeShadow(const Setup& setup) { return std::make_unique<Shadow>(setup); }

}  // namespace swivel::bench

// What a test suite does all day: make a pipeline that no cache has seen, draw once, and look at the result.
#include <algorithm>
#include <bit>
#include <random>

#include "bench/scenes/scene.hpp"
#include "shaders.hpp"
#include "tools/lib/assets/paint.hpp"

namespace swivel::bench {
namespace {

// Gives the shader's kSalt (shaders/salt.glsl) a random mantissa, which is far too small a change to affect any
// rounding.
Spirv salted(Spirv code) {
  constexpr uint32_t kSalt = std::bit_cast<uint32_t>(0x1p-60F);
  static std::minstd_rand generator(std::random_device{}());
  const auto constant = std::ranges::find(code, kSalt);
  if (constant == code.end()) throw std::logic_error("the shader has no salt");
  *constant |= generator() & 0x7FFFFF;
  return code;
}

class NewPipeline : public DrawnScene {
 public:
  explicit NewPipeline(const Setup& setup) : DrawnScene(setup, scaled({64, 64}, setup.scale)) {}

  void frame() override {
    pipeline_.emplace(device_, pass_,
                      GraphicsPipelineInfo{.vertex = salted(kSaltedVert),
                                           .fragment = salted(kSaltedFrag),
                                           .sets = {&set_},
                                           .attributes = kVertexAttributes});
    DrawnScene::frame();
  }

 private:
  void record(VkCommandBuffer commands) const override {
    pass_.begin(commands);
    pipeline_->bind(commands);
    pipeline_->push(commands, viewFrom({0, 3, 1}, {0, 0, 0}));
    plane_.draw(commands);
    vkCmdEndRenderPass(commands);
    barrier(commands);
    target_.copyTo(commands, readBack_, {.degrees = degrees_});
  }

  Model plane_{device_, ground(5)};
  Image texture_ = createTexture(device_, brickPicture(64, {1, 0.7F, 0.5F}, 1));
  DescriptorSet set_{device_, {sampledTexture(texture_.view(), trilinear_)}};
  RenderPass pass_ = finalPass({{&target_, kBackground}});
  Buffer readBack_{device_, size_t{upright_.width} * upright_.height * 4};
  std::optional<Pipeline> pipeline_;
};

}  // namespace

std::unique_ptr<Scene> makeNewPipeline(const Setup& setup) { return std::make_unique<NewPipeline>(setup); }

}  // namespace swivel::bench

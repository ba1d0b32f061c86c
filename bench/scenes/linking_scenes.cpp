// Scenes that combine a few compiled shaders in very many ways, as translation layers for older APIs do.
#include <bit>
#include <deque>

#include "bench/scenes/scene.hpp"
#include "shaders.hpp"
#include "tools/lib/assets/paint.hpp"

namespace swivel::bench {
namespace {

constexpr VkExtent2D kExtent = {32, 32};
constexpr uint32_t kVariants = 20;

// A specialisation constant gives each variant's shaders code of their own.
class Combinations : public DrawnScene {
 protected:
  Combinations(const Setup& setup, Construction construction, uint32_t draws)
      : DrawnScene(setup, kExtent), draws_(draws * setup.scale) {
    for (uint32_t index = 0; index < kVariants; ++index) {
      variants_.emplace_back(device_, pass_,
                             GraphicsPipelineInfo{.vertex = kShiftedVert,
                                                  .fragment = kTintedFrag,
                                                  .sets = {&set_},
                                                  .blends = {kAlphaBlend},
                                                  .constants = {std::bit_cast<uint32_t>(random(index, 1))},
                                                  .construction = construction});
    }
  }

  // Neighbouring draws share neither.
  const Pipeline& vertexOf(uint32_t draw) const { return variants_[draw % kVariants]; }
  const Pipeline& fragmentOf(uint32_t draw) const { return variants_[(draw + draw / kVariants) % kVariants]; }

  uint32_t draws_;
  Image texture_ = createTexture(device_, noisePicture(32, 2, 1));
  DescriptorSet set_{device_, {sampledTexture(texture_.view(), trilinear_)}};
  RenderPass pass_ = finalPass({{&target_, kBackground}});
  std::deque<Pipeline> variants_;
};

class Linking : public Combinations {
 public:
  explicit Linking(const Setup& setup) : Combinations(setup, Construction::Libraries, kVariants * kVariants) {}

  void frame() override {
    linked_.clear();
    for (uint32_t draw = 0; draw < draws_; ++draw) {
      const PipelineLibraries& geometry = vertexOf(draw).libraries();
      const PipelineLibraries& fragments = fragmentOf(draw).libraries();
      linked_.push_back(
          linkLibraries(device_, {geometry[0], geometry[1], fragments[2], fragments[3]}, variants_.front().layout()));
    }
    DrawnScene::frame();
  }

 private:
  void record(VkCommandBuffer commands) const override {
    pass_.begin(commands);
    variants_.front().bind(commands);
    for (const VkPipeline pipeline : linked_) {
      vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
      vkCmdDraw(commands, 3, 1, 0, 0);
    }
    vkCmdEndRenderPass(commands);
  }

  std::vector<Owned<VkPipeline>> linked_;
};

class Switching : public Combinations {
 public:
  explicit Switching(const Setup& setup) : Combinations(setup, Construction::ShaderObjects, 5'000) {}

 private:
  void record(VkCommandBuffer commands) const override {
    // Shader objects need dynamic rendering, which cannot rotate. Swivel also takes them in a render pass.
    if (degrees_ != 0) {
      pass_.begin(commands);
      drawAll(commands);
      return vkCmdEndRenderPass(commands);
    }
    const VkRenderingAttachmentInfo color{.sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
                                          .imageView = target_.view(),
                                          .imageLayout = VK_IMAGE_LAYOUT_GENERAL,
                                          .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
                                          .clearValue = kBackground};
    const VkRenderingInfo rendering{.sType = VK_STRUCTURE_TYPE_RENDERING_INFO,
                                    .renderArea = {{}, upright_},
                                    .layerCount = 1,
                                    .colorAttachmentCount = 1,
                                    .pColorAttachments = &color};
    SWIVEL_COMMAND(device_, vkCmdBeginRendering)(commands, &rendering);
    drawAll(commands);
    SWIVEL_COMMAND(device_, vkCmdEndRendering)(commands);
  }

  void drawAll(VkCommandBuffer commands) const {
    constexpr std::array kStages = {VK_SHADER_STAGE_VERTEX_BIT, VK_SHADER_STAGE_FRAGMENT_BIT};
    const auto bindShaders = SWIVEL_COMMAND(device_, vkCmdBindShadersEXT);
    variants_.front().bind(commands);
    for (uint32_t draw = 0; draw < draws_; ++draw) {
      const std::array shaders = {vertexOf(draw).shaderObjects().shader(kStages[0]),
                                  fragmentOf(draw).shaderObjects().shader(kStages[1])};
      bindShaders(commands, countOf(kStages), kStages.data(), shaders.data());
      vkCmdDraw(commands, 3, 1, 0, 0);
    }
  }
};

}  // namespace

std::unique_ptr<Scene> makeLinking(const Setup& setup) { return std::make_unique<Linking>(setup); }
std::unique_ptr<Scene> makeShaderObjects(const Setup& setup) { return std::make_unique<Switching>(setup); }

}  // namespace swivel::bench

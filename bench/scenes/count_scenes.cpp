// Scenes with very many materials or pipelines. Each is drawn once, blended over a small frame.
#include <bit>
#include <deque>

#include "bench/scenes/scene.hpp"
#include "shaders.hpp"
#include "tools/lib/assets/paint.hpp"

namespace swivel::bench {
namespace {

constexpr VkExtent2D kExtent = {32, 32};

class Materials : public DrawnScene {
 public:
  Materials(const Setup& setup, uint32_t count) : DrawnScene(setup, kExtent) {
    constexpr std::array kFormats{VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R8G8B8A8_SRGB,
                                  VK_FORMAT_A2B10G10R10_UNORM_PACK32};
    constexpr uint32_t kTextures = 48;
    constexpr uint32_t kMaps = 5;
    for (uint32_t index = 0; index < kTextures; ++index)
      textures_.push_back(createTexture(device_, noisePicture(32, 2, index), kFormats[index % kFormats.size()]));
    for (uint32_t material = 0; material < count * setup.scale; ++material) {
      std::vector<Descriptor> maps;
      for (uint32_t map = 0; map < kMaps; ++map) {
        const auto choice = uint32_t(random(material, map) * 2 * kTextures);
        maps.push_back(sampledTexture(textures_[choice / 2 % kTextures].view(), choice % 2 ? clamped_ : trilinear_));
      }
      sets_.emplace_back(device_, maps);
    }
    pipeline_.emplace(
        device_, pass_,
        GraphicsPipelineInfo{
            .vertex = kFullScreenVert, .fragment = kFiveMapsFrag, .sets = {&sets_[0]}, .blends = {kAlphaBlend}});
  }

 private:
  void record(VkCommandBuffer commands) const override {
    pass_.begin(commands);
    pipeline_->bind(commands);
    for (const VkDescriptorSet set : sets_) {
      vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline_->layout(), 0, 1, &set, 0, nullptr);
      vkCmdDraw(commands, 3, 1, 0, 0);
    }
    vkCmdEndRenderPass(commands);
  }

  Owned<VkSampler> clamped_ =
      createSampler(device_, samplerInfo(VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE));
  std::deque<Image> textures_;
  std::deque<DescriptorSet> sets_;
  RenderPass pass_ = finalPass({{&target_, kBackground}});
  std::optional<Pipeline> pipeline_;
};

// A specialisation constant gives each pipeline code of its own.
class Pipelines : public DrawnScene {
 public:
  Pipelines(const Setup& setup, uint32_t count) : DrawnScene(setup, kExtent) {
    for (uint32_t index = 0; index < count * setup.scale; ++index) {
      pipelines_.emplace_back(device_, pass_,
                              GraphicsPipelineInfo{.vertex = kFullScreenVert,
                                                   .fragment = kTintedFrag,
                                                   .sets = {&set_},
                                                   .blends = {kAlphaBlend},
                                                   .constants = {std::bit_cast<uint32_t>(random(index, 1))}});
    }
  }

 private:
  void record(VkCommandBuffer commands) const override {
    pass_.begin(commands);
    for (const Pipeline& pipeline : pipelines_) {
      pipeline.bind(commands);
      vkCmdDraw(commands, 3, 1, 0, 0);
    }
    vkCmdEndRenderPass(commands);
  }

  Image texture_ = createTexture(device_, noisePicture(32, 2, 1));
  DescriptorSet set_{device_, {sampledTexture(texture_.view(), trilinear_)}};
  RenderPass pass_ = finalPass({{&target_, kBackground}});
  std::deque<Pipeline> pipelines_;
};

}  // namespace

std::unique_ptr<Scene> makeMaterials(const Setup& setup, uint32_t count) {
  return std::make_unique<Materials>(setup, count);
}
std::unique_ptr<Scene> makePipelines(const Setup& setup, uint32_t count) {
  return std::make_unique<Pipelines>(setup, count);
}

}  // namespace swivel::bench

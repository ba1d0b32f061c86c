// Scenes for the extensions that bind or filter textures.
#include <deque>

#include "bench/scenes/scene.hpp"
#include "shaders.hpp"
#include "tools/lib/assets/paint.hpp"
#include "tools/lib/client/descriptor_buffer.hpp"

namespace swivel::bench {
namespace {

// Each material covers one cell of a grid.
class BufferedMaterials : public DrawnScene {
 public:
  explicit BufferedMaterials(const Setup& setup) : DrawnScene(setup, scaled(kFullHd, setup.scale)) {}

 private:
  static constexpr uint32_t kSide = 40;

  std::vector<std::vector<Descriptor>> materials() {
    constexpr uint32_t kTextures = 32;
    constexpr uint32_t kMaps = 5;
    for (uint32_t index = 0; index < kTextures; ++index)
      textures_.push_back(createTexture(device_, noisePicture(256, 4, index)));
    std::vector<std::vector<Descriptor>> sets(size_t{kSide} * kSide);
    for (uint32_t index = 0; index < sets.size() * kMaps; ++index) {
      const Image& texture = textures_[uint32_t(random(index, 0) * kTextures) % kTextures];
      sets[index / kMaps].push_back(sampledTexture(texture.view(), trilinear_));
    }
    return sets;
  }

  void record(VkCommandBuffer commands) const override {
    pass_.begin(commands);
    pipeline_.bind(commands);
    sets_.bind(commands);
    const VkExtent2D cell{upright_.width / kSide, upright_.height / kSide};
    for (uint32_t index = 0; index < kSide * kSide; ++index) {
      const VkRect2D scissor{{int32_t(index % kSide * cell.width), int32_t(index / kSide * cell.height)}, cell};
      vkCmdSetScissor(commands, 0, 1, &scissor);
      sets_.select(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline_.layout(), index);
      vkCmdDraw(commands, 3, 1, 0, 0);
    }
    vkCmdEndRenderPass(commands);
  }

  std::deque<Image> textures_;
  DescriptorBuffer sets_{device_, materials()};
  RenderPass pass_ = finalPass({{&target_, kBackground}});
  Pipeline pipeline_{device_,
                     pass_,
                     {.vertex = kFullScreenVert,
                      .fragment = kFiveMapsFrag,
                      .sets = {sets_.layout()},
                      .dynamic = {VK_DYNAMIC_STATE_SCISSOR}}};
};

class CubicEnlargement : public DrawnScene {
 public:
  explicit CubicEnlargement(const Setup& setup) : DrawnScene(setup, scaled(kFullHd, setup.scale)) {}

 private:
  static VkSamplerCreateInfo cubic() {
    VkSamplerCreateInfo info = samplerInfo(VK_FILTER_NEAREST);
    info.magFilter = info.minFilter = VK_FILTER_CUBIC_EXT;
    return info;
  }
  void record(VkCommandBuffer commands) const override { drawFullScreen(commands, pass_, pipeline_); }

  Image texture_ = createTexture(device_, noisePicture(256, 4, 1));
  Owned<VkSampler> sampler_ = createSampler(device_, cubic());
  DescriptorSet set_{device_, {sampledTexture(texture_.view(), sampler_)}};
  RenderPass pass_ = finalPass({{&target_, kBackground}});
  Pipeline pipeline_{device_, pass_, {.vertex = kFullScreenVert, .fragment = kTintedFrag, .sets = {&set_}}};
};

}  // namespace

std::unique_ptr<Scene> makeDescriptorBuffer(const Setup& setup) { return std::make_unique<BufferedMaterials>(setup); }
std::unique_ptr<Scene> makeCubic(const Setup& setup) { return std::make_unique<CubicEnlargement>(setup); }

}  // namespace swivel::bench

// Scenes whose cost is per triangle or per draw.
#include "bench/scenes/sprite_scene.hpp"
#include "shaders.hpp"
#include "tools/lib/assets/paint.hpp"

namespace swivel::bench {
namespace {

// A knot as tall as the frame. Nothing is culled, so the depth test does the hiding.
class LitMesh : public DrawnScene {
 public:
  LitMesh(const Setup& setup, uint32_t triangles, VkSampleCountFlagBits samples)
      : DrawnScene(setup, kFullHd),
        knot_(device_, knot(triangles * setup.scale)),
        multisampled_(samples > 1 ? std::optional(companion(target_.info().format, samples)) : std::nullopt),
        depth_(companion(VK_FORMAT_D32_SFLOAT, samples)) {}

 private:
  static Mesh knot(uint32_t triangles) {
    const uint32_t sides = triangles < 1'000'000 ? 100 : 250;
    return trefoil(triangles / 2 / sides, sides);
  }

  std::vector<Attachment> attachments() const {
    if (!multisampled_) return {{&target_, kBackground}, scratchDepth(depth_)};
    return {{.image = &*multisampled_, .clear = kBackground, .store = VK_ATTACHMENT_STORE_OP_DONT_CARE},
            scratchDepth(depth_),
            {.image = &target_, .load = VK_ATTACHMENT_LOAD_OP_DONT_CARE}};
  }

  void record(VkCommandBuffer commands) const override {
    pass_.begin(commands);
    pipeline_.bind(commands);
    pipeline_.push(commands, viewFrom({0, 6.5F, 7.5F}, {0, -0.5F, 0}, 0.66F));
    knot_.draw(commands);
    vkCmdEndRenderPass(commands);
  }

  Model knot_;
  std::optional<Image> multisampled_;
  Image depth_;
  RenderPass pass_ = finalPass(attachments());
  Pipeline pipeline_{
      device_,
      pass_,
      {.vertex = kMeshVert, .fragment = kLitFrag, .attributes = kVertexAttributes, .depthStencil = kDepthLess}};
};

class Sprites : public SpriteScene {
 public:
  explicit Sprites(const Setup& setup) : SpriteScene(setup, paint(64, &blob)) {
    for (uint32_t index = 0; index < 5000 * setup.scale; ++index) {
      const float pixels = 16 + 32 * random(index, 1);
      sprites_.push_back({{random(index, 2) * 2 - 1, random(index, 3) * 2 - 1},
                          {pixels / kFullHd.width, pixels / kFullHd.height},
                          {random(index, 4), random(index, 5), random(index, 6), 0.9F}});
    }
  }

 private:
  static Vec4 blob(float u, float v) {
    const float shade = 0.6F + 0.4F * noise(u, v, 4, 1);
    return {shade, shade, shade, 3 - 6 * std::hypot(u - 0.5F, v - 0.5F)};
  }

  void record(VkCommandBuffer commands) const override {
    pass_.begin(commands);
    pipeline_.bind(commands);
    for (const Sprite& sprite : sprites_) draw(commands, sprite);
    vkCmdEndRenderPass(commands);
  }

  std::vector<Sprite> sprites_;
};

}  // namespace

std::unique_ptr<Scene> makeMesh(const Setup& setup) {
  return std::make_unique<LitMesh>(setup, 500'000, VK_SAMPLE_COUNT_1_BIT);
}
std::unique_ptr<Scene> makeMultisample(const Setup& setup) {
  return std::make_unique<LitMesh>(setup, 250'000, VK_SAMPLE_COUNT_4_BIT);
}
std::unique_ptr<Scene> makeSprites(const Setup& setup) { return std::make_unique<Sprites>(setup); }

}  // namespace swivel::bench

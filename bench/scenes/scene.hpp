// A workload for any Vulkan driver.
#pragma once

#include <memory>

#include "tools/lib/assets/mesh.hpp"
#include "tools/lib/client/pipeline.hpp"

namespace swivel::bench {

using namespace client;
using namespace assets;

struct Setup {
  const Device& device;
  // The transform of the pass that draws the final picture.
  int degrees = 0;
  // Multiplies whatever the scene is about: pixels, triangles, draws or arithmetic.
  uint32_t scale = 1;
  // The second size of a feature's scene: a third of the width and height, and a ninth as many things.
  bool small = false;

  VkExtent2D sized(VkExtent2D extent) const { return small ? VkExtent2D{extent.width / 3, extent.height / 3} : extent; }
  uint32_t count(uint32_t things) const { return things * scale / (small ? 9 : 1); }
};

class Scene {
 public:
  virtual ~Scene() = default;
  // All that is timed: recording, submitting and waiting.
  virtual void frame() = 0;
  // The last frame, upright, as RGBA8.
  virtual Picture picture() const = 0;
};

inline constexpr VkExtent2D kFullHd = {1920, 1080};
inline constexpr VkClearValue kBackground = {.color = {{0.05F, 0.06F, 0.1F, 1}}};
inline constexpr VkPipelineRasterizationStateCreateInfo kCullBack = {.cullMode = VK_CULL_MODE_BACK_BIT};

// With `scale` times the pixels.
VkExtent2D scaled(VkExtent2D extent, uint32_t scale);

// A scene whose frame is one command buffer that ends in an RGBA8 image.
class DrawnScene : public Scene {
 public:
  void frame() override;
  Picture picture() const override;

 protected:
  DrawnScene(const Setup& setup, VkExtent2D upright);
  virtual void record(VkCommandBuffer commands) const = 0;

  // An image with the target's native extent.
  Image companion(VkFormat format, VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT) const;
  // A pass with the scene's transform.
  RenderPass finalPass(std::vector<Attachment> attachments) const;
  // Cleared to the far plane, and not stored.
  static Attachment scratchDepth(const Image& depth);

  const Device& device_;
  int degrees_;
  VkExtent2D upright_;
  Image target_;
  Owned<VkSampler> trilinear_;
};

// The push constants of shaders/placement.glsl.
struct Placement {
  Mat4 viewProjection;
  Vec4 eye;
  // Instances stand on a square grid with this many a side.
  uint32_t gridSide = 1;
  float gridSpacing = 0;
  float scale = 1;
  float height = 0;
};

// For a 16:9 frame.
Placement viewFrom(Vec3 eye, Vec3 target, float verticalAngle = 0.8F);

// A pass of one full-screen triangle.
void drawFullScreen(VkCommandBuffer commands, const RenderPass& pass, const Pipeline& pipeline);

using SceneFactory = std::unique_ptr<Scene>(const Setup& setup);
template <class Kind>
std::unique_ptr<Scene> make(const Setup& setup) {
  return std::make_unique<Kind>(setup);
}

SceneFactory makeBlend, makeTrilinear, makeOverdraw, makeRayMarch;
SceneFactory makeMesh, makeMeshlets, makeMultisample, makeSprites;
SceneFactory makeMatrixProduct, makeNewPipeline;
SceneFactory makeCooperativeHalves, makeCooperativeBytes;
SceneFactory makeComputeDerivatives, makeSubgroupRotate, makeUntypedPointers;
SceneFactory makeLinking, makeShaderObjects;
SceneFactory makeLocalRead, makeProgrammableBlend, makeAdvancedBlend, makeInterlock;
SceneFactory makeSingleSampled, makeNested, makeShaderResolve, makeFoveated;
SceneFactory makeDescriptorBuffer, makeCubic;
SceneFactory makeRayPipeline;
SceneFactory makeShadow, makeDeferred, makeMaterial;
std::unique_ptr<Scene> makeMaterials(const Setup& setup, uint32_t count);
std::unique_ptr<Scene> makePipelines(const Setup& setup, uint32_t count);

}  // namespace swivel::bench

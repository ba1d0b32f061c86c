// Libraries and shader objects draw what whole pipelines do, and the state of the pipeline extensions rotates.
#include "tools/lib/scenes/catalogue/pipeline_extensions.hpp"

#include <algorithm>

#include "tests/support/loader_test.hpp"
#include "tools/lib/scenes/catalogue/parts.hpp"
#include "tools/lib/scenes/harness/checks.hpp"

namespace swivel::render {
namespace {

using client::Construction;

constexpr Conditions kOneSample = {{77, 67}, VK_SAMPLE_COUNT_1_BIT};
constexpr Conditions kMultisampled = {{70, 81}, VK_SAMPLE_COUNT_4_BIT};

// No command sets sample shading, or makes depth clipping follow a clamp that is set later.
bool needsAPipeline(const Draw& draw) {
  return draw.state.multisample.sampleShadingEnable ||
         std::ranges::count(draw.state.dynamic, VK_DYNAMIC_STATE_DEPTH_CLAMP_ENABLE_EXT) != 0;
}

class PipelineExtensions : public testing::Test {
 protected:
  void TearDown() override {
    for (const client::Message& message : device.takeMessages()) ADD_FAILURE() << message.text;
  }
  client::Device device{client::DeviceOptions{
      .instance = {.manifest = test::testedManifest()},
      .extensions = {VK_KHR_PIPELINE_LIBRARY_EXTENSION_NAME, VK_EXT_GRAPHICS_PIPELINE_LIBRARY_EXTENSION_NAME,
                     VK_EXT_SHADER_OBJECT_EXTENSION_NAME, VK_EXT_MESH_SHADER_EXTENSION_NAME,
                     VK_EXT_DEPTH_BIAS_CONTROL_EXTENSION_NAME, VK_QCOM_MULTIVIEW_PER_VIEW_VIEWPORTS_EXTENSION_NAME}}};
};

class Constructions : public PipelineExtensions {
 protected:
  // Vulkan allows shader objects only in dynamic rendering, which has no transform; Swivel allows them in any pass.
  void expectSameBytes(const std::vector<Scene>& scenes, const Conditions& conditions = kOneSample) {
    Renderer renderer(device);
    for (const Scene& scene : scenes) {
      const std::vector<Plane> whole = renderer.render(scene, conditions);
      for (const Construction construction : {Construction::Libraries, Construction::ShaderObjects}) {
        if (construction == Construction::ShaderObjects && std::ranges::any_of(scene.draws, needsAPipeline)) continue;
        Conditions rotated = conditions;
        rotated.degrees = scene.canRotate() ? 90 * (rotations_++ % 4) : 0;
        EXPECT_EQ(differenceInBytes(renderer.render(constructed(scene, construction), rotated), whole, rotated.degrees),
                  "")
            << scene.name << (construction == Construction::Libraries ? " from libraries" : " with shader objects");
      }
      ++rotations_;
    }
  }

 private:
  int rotations_ = 0;
};

TEST_F(Constructions, Primitives) { expectSameBytes(joined({essentialScenes(), primitiveScenes()})); }
TEST_F(Constructions, OptionalStages) { expectSameBytes(optionalStageScenes()); }
TEST_F(Constructions, MeshShaders) { expectSameBytes(meshScenes()); }
TEST_F(Constructions, Multisampling) { expectSameBytes(multisampleScenes(), kMultisampled); }
TEST_F(Constructions, Output) { expectSameBytes(outputScenes()); }
TEST_F(Constructions, Passes) { expectSameBytes(joined({passScenes(), viewViewportScenes()})); }
TEST_F(Constructions, ExtendedState) { expectSameBytes(joined({extendedStateScenes(), shadingRateScenes()})); }

void expectRightAtEachRotation(const client::Device& device, const std::vector<Scene>& scenes) {
  Renderer renderer(device);
  for (const Scene& scene : scenes) {
    for (const Conditions& conditions : {kOneSample, kMultisampled}) {
      const std::vector<Plane> identity = renderer.render(scene, conditions);
      EXPECT_EQ(checkAsymmetry(identity) + checkModel(renderer, scene, conditions) +
                    checkRotations(renderer, scene, conditions, identity),
                "")
          << scene.name;
    }
  }
}

TEST_F(PipelineExtensions, PerViewViewports) { expectRightAtEachRotation(device, viewViewportScenes()); }
TEST_F(PipelineExtensions, DepthBiasControl) { expectRightAtEachRotation(device, depthBiasControlScenes()); }

TEST_F(PipelineExtensions, UnrestrictedDepth) {
  const client::Device unrestricted(
      {.instance = {.manifest = test::testedManifest()},
       .extensions = {VK_EXT_DEPTH_RANGE_UNRESTRICTED_EXTENSION_NAME, VK_EXT_SHADER_OBJECT_EXTENSION_NAME}});
  for (const Scene& scene : unrestrictedDepthScenes())
    expectRightAtEachRotation(unrestricted, {scene, constructed(scene, Construction::ShaderObjects)});
}

TEST_F(PipelineExtensions, WithoutTheFeatureEveryViewHasTheFirstViewport) {
  const client::Device plain(test::testedManifest());
  Renderer renderer(plain);
  const Scene several = named(viewViewportScenes(), "AllViews");
  Scene first = several;
  first.draws.front().viewports.resize(1);
  first.draws.front().scissors.resize(1);
  EXPECT_EQ(differenceInBytes(renderer.render(several, kOneSample), renderer.render(first, kOneSample)), "");
}

}  // namespace
}  // namespace swivel::render

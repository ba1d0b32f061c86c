// Every scene, rotated, is its identity render turned, and that render is right.
#include <fmt/core.h>

#include "tests/support/loader_test.hpp"
#include "tools/lib/scenes/catalogue/catalogue.hpp"
#include "tools/lib/scenes/catalogue/pass_extensions.hpp"
#include "tools/lib/scenes/harness/checks.hpp"

namespace swivel::render {

// Keeps GoogleTest from printing a scene's bytes.
void PrintTo(const Scene& scene, std::ostream* stream) { *stream << scene.name; }

namespace {

// Odd and even sizes at each sample count. All cross a tile boundary on both axes, and one ends on them.
constexpr Conditions kConditions[] = {
    {{201, 119}, VK_SAMPLE_COUNT_1_BIT}, {{192, 128}, VK_SAMPLE_COUNT_1_BIT}, {{77, 67}, VK_SAMPLE_COUNT_2_BIT},
    {{70, 84}, VK_SAMPLE_COUNT_2_BIT},   {{67, 81}, VK_SAMPLE_COUNT_4_BIT},   {{80, 66}, VK_SAMPLE_COUNT_4_BIT},
    {{69, 65}, VK_SAMPLE_COUNT_8_BIT},   {{66, 68}, VK_SAMPLE_COUNT_8_BIT},
};

class RenderTest : public test::LoaderTest {
 public:
  static void TearDownTestSuite() { renderers_.clear(); }

 protected:
  // Renderers are kept between tests, since a peer takes long to compile what reads the planes.
  static Renderer& rendererOn(const client::Device& device) {
    return renderers_.try_emplace(&device, device).first->second;
  }

  void expectExactTurns(const Scene& scene, const Conditions& conditions, const std::vector<Plane>& identity) {
    for (const Plane& plane : identity) {
      test::recordForMatrix(plane.picture.bytes,
                            fmt::format("{}, {}, {} samples", scene.name, plane.name, int(conditions.samples)));
    }
    if (scene.canRotate()) EXPECT_EQ(checkRotations(renderer, scene, conditions, identity), "");
  }

  Renderer& renderer = rendererOn(device);

 private:
  static inline std::map<const client::Device*, Renderer> renderers_;
};

class Scenes : public RenderTest, public testing::WithParamInterface<Scene> {
 protected:
  // For a person to look at, when SWIVEL_TEST_PICTURES names a folder.
  void savePicture(Renderer& source, const Scene& drawn, const char* label) const {
    const char* folder = std::getenv("SWIVEL_TEST_PICTURES");
    if (!folder) return;
    const Plane plane = source.render(drawn, {.samples = scene.oracle.samples}, Readout::Values).front();
    client::writePng(fmt::format("{}/{}.{}.png", folder, scene.name, label), preview(plane));
  }

  const Scene& scene = GetParam();
};

TEST_P(Scenes, TurnExactly) {
  for (const Conditions& conditions : kConditions) {
    const std::vector<Plane> identity = renderer.render(scene, conditions);
    ASSERT_EQ(checkAsymmetry(identity), "");
    expectExactTurns(scene, conditions, identity);
    if (HasFailure()) return;
  }
}

TEST_P(Scenes, AreRight) {
  savePicture(renderer, scene, "actual");
  if (scene.oracle.checksResolves) {
    for (const Conditions& conditions : kConditions) ASSERT_EQ(checkResolves(renderer, scene, conditions), "");
  }
  if (scene.oracle.model) {
    for (const Conditions& conditions : kConditions) ASSERT_EQ(checkModel(renderer, scene, conditions), "");
    return;
  }
  if (!test::peerDevice()) GTEST_SKIP() << "lavapipe is not installed";
  try {
    savePicture(rendererOn(*test::peerDevice()), forPeer(scene), "peer");
    EXPECT_EQ(checkPeer(renderer, rendererOn(*test::peerDevice()), scene), "");
  } catch (const Unsupported& reason) {
    GTEST_SKIP() << "the peer " << reason.what();
  }
}

const auto kSceneName = testing::PrintToStringParamName();
INSTANTIATE_TEST_SUITE_P(Essential, Scenes, testing::ValuesIn(essentialScenes()), kSceneName);
INSTANTIATE_TEST_SUITE_P(BuiltIn, Scenes, testing::ValuesIn(builtInScenes()), kSceneName);
INSTANTIATE_TEST_SUITE_P(QuadControl, Scenes, testing::ValuesIn(quadControlScenes()), kSceneName);
INSTANTIATE_TEST_SUITE_P(RayQuery, Scenes, testing::ValuesIn(rayQueryScenes()), kSceneName);
INSTANTIATE_TEST_SUITE_P(Primitive, Scenes, testing::ValuesIn(primitiveScenes()), kSceneName);
INSTANTIATE_TEST_SUITE_P(OptionalStage, Scenes, testing::ValuesIn(optionalStageScenes()), kSceneName);
INSTANTIATE_TEST_SUITE_P(Mesh, Scenes, testing::ValuesIn(meshScenes()), kSceneName);
INSTANTIATE_TEST_SUITE_P(Multisample, Scenes, testing::ValuesIn(multisampleScenes()), kSceneName);
INSTANTIATE_TEST_SUITE_P(Output, Scenes, testing::ValuesIn(outputScenes()), kSceneName);
INSTANTIATE_TEST_SUITE_P(FragmentOperation, Scenes, testing::ValuesIn(fragmentOperationScenes()), kSceneName);
INSTANTIATE_TEST_SUITE_P(Pass, Scenes, testing::ValuesIn(passScenes()), kSceneName);
INSTANTIATE_TEST_SUITE_P(PassExtension, Scenes, testing::ValuesIn(passExtensionScenes()), kSceneName);
INSTANTIATE_TEST_SUITE_P(ShadingRate, Scenes, testing::ValuesIn(shadingRateScenes()), kSceneName);
INSTANTIATE_TEST_SUITE_P(ExtendedState, Scenes, testing::ValuesIn(extendedStateScenes()), kSceneName);

using LoadAndStoreNone = RenderTest;

// The peer has no such load.
TEST_F(LoadAndStoreNone, KeepWhatThePassDoesNotTouch) {
  const Scene scene = named(passScenes(), "LoadAndStoreNone");
  Scene loaded = scene;
  loaded.load = VK_ATTACHMENT_LOAD_OP_LOAD;
  loaded.store = VK_ATTACHMENT_STORE_OP_STORE;
  EXPECT_EQ(differenceInBytes(renderer.render(scene, {}), renderer.render(loaded, {})), "");
}

using LargeDraw = RenderTest;

TEST_F(LargeDraw, KeepsItsOrderAndItsTilesWhenTheBinsFill) {
  for (const Conditions& conditions : {Conditions{{131, 70}}, Conditions{{70, 131}, VK_SAMPLE_COUNT_4_BIT}}) {
    const Scene scene = overflowingScene(conditions.frame);
    EXPECT_EQ(checkModel(renderer, scene, conditions), "");
    expectExactTurns(scene, conditions, renderer.render(scene, conditions));
  }
}

class RandomScenes : public RenderTest {
 protected:
  // --gtest_random_seed=N tries other scenes.
  void expectScenesToTurnExactly(uint32_t first, uint32_t count) {
    first += GTEST_FLAG_GET(random_seed) * 1000;
    uint32_t telling = 0;
    for (uint32_t seed = first; seed < first + count; ++seed) {
      SCOPED_TRACE(fmt::format("randomScene({})", seed));
      const Scene scene = randomScene(seed);
      const Conditions conditions{{1 + seed * 37 % 149, 1 + seed * 53 % 139}, VkSampleCountFlagBits(1 << seed / 2 % 4)};
      const std::vector<Plane> identity = renderer.render(scene, conditions);
      expectExactTurns(scene, conditions, identity);
      telling += checkAsymmetry(identity).empty();
    }
    EXPECT_GE(telling, count / 2) << "too many of the scenes are blank";
  }
};

// These also run under every tier, CPU level and thread count.
TEST_F(RandomScenes, SomeTurnExactly) { expectScenesToTurnExactly(0, 8); }
TEST_F(RandomScenes, ManyTurnExactly) { expectScenesToTurnExactly(8, 200); }

class RasterRules : public Scenes {};

// Under the upright rules these scenes must differ from the application's own turn, or they would prove nothing.
TEST_P(RasterRules, MatchTurningByHandOnlyWhenNative) {
  const char* rules = std::getenv("SWIVEL_RASTER_RULES");
  const bool native = rules && rules == std::string("native");
  std::string differences;
  for (Conditions conditions : kConditions) {
    for (const int degrees : {90, 180, 270}) {
      conditions.degrees = degrees;
      Conditions byHand = conditions;
      byHand.byHand = true;
      const std::string difference =
          differenceInBytes(renderer.render(scene, conditions), renderer.render(scene, byHand));
      if (!difference.empty())
        differences += fmt::format("{} samples at {}: {}", int(conditions.samples), degrees, difference);
    }
  }
  EXPECT_EQ(differences.empty(), native) << differences;
}

INSTANTIATE_TEST_SUITE_P(Ties, RasterRules, testing::ValuesIn(rasterRuleScenes()), kSceneName);

}  // namespace
}  // namespace swivel::render

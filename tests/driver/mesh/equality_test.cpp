// A mesh draw gives the bytes that the same geometry gives through a vertex shader.
#include "tests/support/loader_test.hpp"
#include "tools/lib/scenes/catalogue/catalogue.hpp"
#include "tools/lib/scenes/harness/checks.hpp"

namespace swivel::render {
namespace {

class MeshEquality : public test::LoaderTest {
 protected:
  // Alternates the sample count and the use of a task shader. Returns how many of the scenes fit a mesh shader.
  size_t expectSameBytes(const std::vector<Scene>& scenes) {
    size_t count = 0;
    for (const Scene& scene : scenes) {
      const std::optional<Scene> meshed = throughMeshShaders(scene, count % 2 ? Meshing::Mesh : Meshing::TaskAndMesh);
      if (!meshed) continue;
      const Conditions conditions{{77, 67}, count++ % 3 ? VK_SAMPLE_COUNT_1_BIT : VK_SAMPLE_COUNT_4_BIT};
      EXPECT_EQ(differenceInBytes(renderer.render(*meshed, conditions), renderer.render(scene, conditions)), "")
          << scene.name;
    }
    return count;
  }

  Renderer renderer{device};
};

TEST_F(MeshEquality, Essentials) { EXPECT_GE(expectSameBytes(essentialScenes()), 3U); }
TEST_F(MeshEquality, Primitives) { EXPECT_GE(expectSameBytes(primitiveScenes()), 10U); }
TEST_F(MeshEquality, Passes) { EXPECT_GE(expectSameBytes(passScenes()), 5U); }
TEST_F(MeshEquality, ShadingRates) { EXPECT_GE(expectSameBytes(shadingRateScenes()), 5U); }
TEST_F(MeshEquality, ExtendedState) { EXPECT_GE(expectSameBytes(extendedStateScenes()), 5U); }

TEST_F(MeshEquality, MeshScenes) {
  std::vector<Scene> scenes = meshScenes();
  std::erase_if(scenes, [](const Scene& scene) { return !scene.draws[0].perPrimitive.empty(); });
  for (Scene& scene : scenes) scene = throughMeshShaders(scene, Meshing::None).value();
  EXPECT_EQ(expectSameBytes(scenes), 5U);
}

}  // namespace
}  // namespace swivel::render

// A derivative in divergent control flow reads lanes that are not active. Vulkan leaves the result undefined, but it
// must not depend on the other quads of a block, since those vary with the tiles and the batches.
#include "tests/support/loader_test.hpp"
#include "tools/lib/scenes/catalogue/parts.hpp"
#include "tools/lib/scenes/harness/checks.hpp"

namespace swivel::render {
namespace {

class DivergentDerivatives : public test::LoaderTest {
 protected:
  // So many triangles that blocks are filled from several.
  static Scene denseScene(const std::string& fragment) {
    return {.draws = {{.vertices = scatter({.count = 900, .spread = 0.3F}),
                       .fragment = fragment,
                       .state = {.depthStencil = client::kDepthLess}}},
            .depthStencil = kDepth32};
  }

  // While a query counts, each block holds one triangle.
  std::string differenceFromSeparateBlocks(const std::string& fragment) {
    Scene counted = denseScene(fragment);
    counted.countsSamples = true;
    std::vector<Plane> separate = renderer.render(counted, {});
    separate.pop_back();
    return differenceInBytes(renderer.render(denseScene(fragment), {}), separate);
  }

  Renderer renderer{device};
};

TEST_F(DivergentDerivatives, SeeATextureReadAsIfItCameBeforeTheBranch) {
  const std::string read = "vec2 at = texture(picture, 3 * tint.gb).rg;";
  const std::string branch = "if (fract(3 * tint.r) > 0.5) {";
  const std::string dependentRead = "color = texture(picture, at); }";
  EXPECT_EQ(differenceInBytes(renderer.render(denseScene(branch + read + dependentRead), {}),
                              renderer.render(denseScene(read + branch + dependentRead), {})),
            "");
}

TEST_F(DivergentDerivatives, DoNotShowWhetherAnotherQuadTookAnInnerBranch) {
  EXPECT_EQ(differenceFromSeparateBlocks(R"(if (fract(3 * tint.r) > 0.5) {
                                              float value;
                                              if (fract(3 * tint.g) > 0.5) value = textureLod(picture, tint.gb, 0).r;
                                              else value = tint.b * tint.a;
                                              color.r = fract(9 * dFdx(value));
                                            })"),
            "");
}

// The interpreter runs generic code and the compilers specialised code, which knows that these conditions are uniform.
TEST_F(DivergentDerivatives, DoNotShowWhetherTheCodeIsSpecialised) {
  const Scene scene = denseScene(R"(if (fract(3 * tint.r) > 0.5) {
                                      vec2 at = tint.gb;
                                      if (textureSize(picture, 0).x > 1) at = texture(picture, 3 * at).rg;
                                      for (int i = 0; i < textureQueryLevels(picture); ++i) at = at.yx * 1.25;
                                      color = texture(picture, at) + fwidth(at.x);
                                    })");
  test::recordForMatrix(renderer.render(scene, {})[0].picture.bytes);
}

}  // namespace
}  // namespace swivel::render

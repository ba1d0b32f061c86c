// Plain points and lines are culled and set up 16 at a time. They must give the bytes that Shapes give.
#include "tests/support/loader_test.hpp"
#include "tools/lib/scenes/catalogue/parts.hpp"
#include "tools/lib/scenes/harness/checks.hpp"

namespace swivel::render {
namespace {

class Unclipped : public test::LoaderTest {
 protected:
  // Short and long primitives, of which some need clipping and some lie on ties.
  static Vertices assorted() {
    Vertices vertices = scatter({.count = 90, .nearest = -0.1F, .farthest = 1.1F});
    for (const Vertices& more : {scatter({.count = 300, .seed = 2, .spread = 0.03F}), lattice(30, 3)})
      vertices.insert(vertices.end(), more.begin(), more.end());
    vertices[100].position.w = INFINITY;
    return vertices;
  }

  // Blending shows the order of the primitives, and how often each sample is covered.
  static Draw revealing() {
    return {.vertices = assorted(),
            .fragment = "color = vec4(tint.r, gl_FragCoord.zw, gl_FrontFacing ? 0.5 : 0.25);",
            .state = {.blends = {kAlphaBlend}}};
  }

  void expectSame(const Draw& fast, const Draw& general, VkSampleCountFlagBits samples) {
    const auto render = [&](const Draw& draw) {
      return renderer_.render({.draws = {draw}, .colors = {VK_FORMAT_R32G32B32A32_SFLOAT}}, {{320, 192}, samples});
    };
    const std::vector<Plane> expected = render(general);
    EXPECT_EQ(checkAsymmetry(expected), "");
    EXPECT_EQ(differenceInBytes(render(fast), expected), "");
  }

  // A stipple makes Shapes even if its pattern has no gap.
  void expectSameAsStippled(Draw draw, const void* next = nullptr) {
    for (const auto mode : {VK_LINE_RASTERIZATION_MODE_RECTANGULAR_EXT, VK_LINE_RASTERIZATION_MODE_BRESENHAM_EXT}) {
      for (const float width : {1.0F, 2.6F, 8.0F}) {
        SCOPED_TRACE(testing::Message() << "mode " << mode << ", width " << width);
        auto plain = lineState(mode, false), solid = lineState(mode, true);
        plain.pNext = solid.pNext = next;
        solid.lineStipplePattern = 0xffff;
        draw.state.raster.lineWidth = width;
        Draw stippled = draw;
        draw.state.raster.pNext = &plain;
        stippled.state.raster.pNext = &solid;
        expectSame(draw, stippled, width == 2.6F ? kFourSamples : VK_SAMPLE_COUNT_1_BIT);
      }
    }
  }

 private:
  Renderer renderer_{device};
};

TEST_F(Unclipped, LinesEqualShapes) {
  Draw draw = revealing();
  draw.state.topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST;
  expectSameAsStippled(draw);
  expectSameAsStippled(draw, &kLastVertexProvokes);
}

TEST_F(Unclipped, WireframesEqualShapes) {
  Draw draw = revealing();
  draw.state.raster.polygonMode = VK_POLYGON_MODE_LINE;
  expectSameAsStippled(draw);
  draw.state.raster.cullMode = VK_CULL_MODE_FRONT_BIT;
  expectSameAsStippled(draw, &kLastVertexProvokes);
}

// Each corner of a polygon drawn as points is a Shape, so a triangle of one vertex draws its point three times.
TEST_F(Unclipped, PointsEqualShapes) {
  Draw points = revealing();
  points.vertex = "gl_PointSize = gl_VertexIndex % 50 == 0 ? 150 : tint.g * 9;";
  points.fragment = "color = vec4(tint.r, gl_FragCoord.zw, 0.5);";
  for (uint32_t index = 0; index < 3 * points.vertices.size(); ++index) points.indices.push_back(index / 3);
  Draw corners = points;
  points.state.topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
  corners.state.raster.polygonMode = VK_POLYGON_MODE_POINT;
  for (const auto samples : {VK_SAMPLE_COUNT_1_BIT, kFourSamples}) expectSame(points, corners, samples);
}

}  // namespace
}  // namespace swivel::render

// "Line Stipple": the pattern runs on along a strip, and starts again with each strip and with each line of a list.
#include "tests/support/loader_test.hpp"
#include "tools/lib/scenes/catalogue/parts.hpp"
#include "tools/lib/scenes/harness/checks.hpp"

namespace swivel::render {
namespace {

constexpr VkPrimitiveTopology kList = VK_PRIMITIVE_TOPOLOGY_LINE_LIST;
constexpr VkPrimitiveTopology kStrip = VK_PRIMITIVE_TOPOLOGY_LINE_STRIP;

class Stipple : public test::LoaderTest {
 protected:
  // Its vertices lie along the middle of the frame, at the given columns.
  Draw lines(VkPrimitiveTopology topology, const std::vector<uint32_t>& columns) const {
    Draw draw = {.vertices = {}, .state = {.topology = topology, .raster = {.pNext = &lineState_}}};
    for (const uint32_t column : columns) {
      draw.vertices.push_back({{2 * float(column) / float(frame_.width) - 1, 0, 0.5F, 1}, {1, 1, 1, 1}});
    }
    return draw;
  }

  std::string difference(const Draw& first, const Draw& second) {
    return differenceInBytes(renderer_.render({.draws = {first}}, {frame_}),
                             renderer_.render({.draws = {second}}, {frame_}));
  }

  VkExtent2D frame_ = {512, 3};
  VkPipelineRasterizationLineStateCreateInfoEXT lineState_ = kStippledBresenham;

 private:
  Renderer renderer_{device};
};

TEST_F(Stipple, RunsOnAlongAStrip) {
  std::vector<uint32_t> everySecondColumn;
  for (uint32_t column = 0; column <= frame_.width; column += 2) everySecondColumn.push_back(column);
  EXPECT_EQ(difference(lines(kStrip, everySecondColumn), lines(kList, {0, frame_.width})), "");
}

TEST_F(Stipple, StartsAgainWithAStripThatBeginsWhereTheLastEnded) {
  const Draw apart = lines(kList, {0, 100, 100, 200});
  ASSERT_NE(difference(lines(kStrip, {0, 100, 200}), apart), "") << "the lines would look the same either way";

  Draw restarted = lines(kStrip, {0, 100, 200});
  restarted.indices = {0, 1, ~0U, 1, 2};
  restarted.state.primitiveRestart = true;
  EXPECT_EQ(difference(restarted, apart), "");

  Draw instanced = lines(kStrip, {0, 50, 100});
  instanced.instances = 2;
  instanced.vertex = "gl_Position.x += gl_InstanceIndex * 200 / frame.x;";
  EXPECT_EQ(difference(instanced, apart), "");

  Draw emitted = apart;
  emitted.geometry = R"(
      layout(lines) in; layout(line_strip, max_vertices = 3) out;
      void main() {
        for (int i = 0; i < 3; ++i) {
          gl_Position = mix(gl_in[0].gl_Position, gl_in[1].gl_Position, i / 2.0);
          tint = tints[0];
          EmitVertex();
        }
      })";
  EXPECT_EQ(difference(emitted, apart), "");
}

// Ten million dashes, which would take more than 2 GiB if they were all binned at once.
TEST_F(Stipple, ManyLongLinesFitInTheBins) {
  frame_.width = 16384;
  lineState_.lineStippleFactor = 1;
  lineState_.lineStipplePattern = 0x5555;
  const Draw one = lines(kList, {0, frame_.width});
  Draw many = one;
  many.instances = 1200;
  EXPECT_EQ(difference(many, one), "");
}

}  // namespace
}  // namespace swivel::render

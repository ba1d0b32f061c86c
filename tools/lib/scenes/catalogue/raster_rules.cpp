#include "tools/lib/scenes/catalogue/parts.hpp"

namespace swivel::render {
namespace {

Scene tied(std::string name, VkPrimitiveTopology topology, const std::string& vertex = "") {
  return {.name = std::move(name),
          .draws = {{.vertices = lattice(60, 4),
                     .vertex = kSnapToSamples + vertex,
                     .fragment = "color = flatTint / 4;",
                     .state = {.topology = topology, .blends = {kAdd}}}}};
}

}  // namespace

std::vector<Scene> rasterRuleScenes() {
  Scene framed = tied("ViewportScissorAndClear", VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST);
  framed.draws[0].viewports = {{-1, 0, 2, 1}};
  framed.draws[0].scissors = {kWindow};
  framed.draws[0].clears = {{{VK_IMAGE_ASPECT_COLOR_BIT}, {0.1F, 0.6F, 0.3F, 0.3F}}};
  Scene coarse = tied("CoarseFragmentGrid", VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST);
  coarse.draws[0].fragment = "color = vec4((ivec2(round(place * 2)) & 31) / 255.0, 0, 0);";
  coarse.draws[0].rate = ShadingRate{{2, 1}};
  Scene bresenham = tied("BresenhamTies", VK_PRIMITIVE_TOPOLOGY_LINE_STRIP);
  bresenham.draws[0].state.raster.pNext = &kBresenham;
  return {
      tied("FillRule", VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST),
      tied("LineTies", VK_PRIMITIVE_TOPOLOGY_LINE_STRIP),
      tied("PointTies", VK_PRIMITIVE_TOPOLOGY_POINT_LIST, "gl_PointSize = 1 + gl_VertexIndex % 4;"),
      bresenham,
      framed,
      coarse,
      {.name = "QuadGrid", .draws = {{.vertices = fullFrame(), .fragment = R"(uvec2 sum = uvec2(place + 16);
                                 sum += subgroupQuadSwapHorizontal(sum);
                                 color = vec4((sum + subgroupQuadSwapVertical(sum) & 255) / 255.0, 0, 1);)"}}},
  };
}

}  // namespace swivel::render

// From vertices to coverage.
#include <algorithm>

#include "tools/lib/scenes/catalogue/parts.hpp"

namespace swivel::render {
namespace {

Scene assembled(std::string name, VkPrimitiveTopology topology, std::vector<uint32_t> indices = {},
                VkIndexType indexType = VK_INDEX_TYPE_UINT32) {
  const bool lines = topology == VK_PRIMITIVE_TOPOLOGY_LINE_LIST || topology == VK_PRIMITIVE_TOPOLOGY_LINE_STRIP;
  const bool restart = std::ranges::count(indices, ~0U) != 0;
  // The flat colour shows the provoking vertex, and the facing shows the winding.
  return {.name = std::move(name),
          .draws = {{.vertices = scatter({.count = 14, .seed = 5, .reach = 0.95F, .spread = 0.9F}),
                     .indices = std::move(indices),
                     .indexType = indexType,
                     .fragment = "color = vec4(flatTint.rg, gl_FrontFacing, tint.a);",
                     .state = {.topology = topology, .primitiveRestart = restart}}},
          .oracle = lines ? kLineOracle : Oracle{}};
}

Scene provokedLast(std::string name, VkPrimitiveTopology topology) {
  Scene scene = assembled(std::move(name), topology);
  scene.draws[0].state.raster.pNext = &kLastVertexProvokes;
  return scene;
}

std::vector<Scene> topologyScenes() {
  const std::vector<uint32_t> broken = {0, 1, 2, 3, 4, ~0U, 5, 6, 7, 8, ~0U, ~0U, 9, ~0U, 13, 10, 11, 12};
  return {
      assembled("PointList", VK_PRIMITIVE_TOPOLOGY_POINT_LIST),
      assembled("LineList", VK_PRIMITIVE_TOPOLOGY_LINE_LIST),
      assembled("LineStrip", VK_PRIMITIVE_TOPOLOGY_LINE_STRIP),
      assembled("TriangleList", VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST),
      assembled("TriangleStrip", VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP),
      assembled("TriangleFan", VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN),
      assembled("IndexedTriangles", VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST, {9, 2, 5, 5, 2, 13, 0, 0, 1, 7, 3, 9},
                VK_INDEX_TYPE_UINT16),
      assembled("RestartedLineStrip", VK_PRIMITIVE_TOPOLOGY_LINE_STRIP, broken),
      assembled("RestartedTriangleStrip", VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP, broken, VK_INDEX_TYPE_UINT16),
      assembled("RestartedTriangleFan", VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN, broken),
      assembled("EightBitIndices", VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP, broken, VK_INDEX_TYPE_UINT8_EXT),
      assembled("RestartedTriangleList", VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST, broken),
      provokedLast("LineStripProvokedLast", VK_PRIMITIVE_TOPOLOGY_LINE_STRIP),
      provokedLast("TriangleStripProvokedLast", VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP),
      provokedLast("TriangleFanProvokedLast", VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN),
  };
}

constexpr auto kSmooth = lineState(VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH_EXT, false);

Draw lines(const VkPipelineRasterizationLineStateCreateInfoEXT& mode, float width) {
  return {.vertices = scatter(kInside),
          .state = {.topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST, .raster = {.pNext = &mode, .lineWidth = width}}};
}

std::vector<Scene> shapeScenes() {
  return {
      {.name = "SmallTriangles", .draws = {{.vertices = scatter(kSmallShapes), .state = {.blends = {kAlphaBlend}}}}},
      {.name = "LargePoints",
       .draws = {{.vertices = scatter(kInside),
                  .vertex = "gl_PointSize = 2 + 14 * tint.g;",
                  .state = {.topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST}}}},
      {.name = "PointsOnTies",
       .draws = {{.vertices = lattice(60, 1),
                  .vertex = "snap(2); gl_PointSize = 1 + gl_VertexIndex % 4;",
                  .state = {.topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST}}}},
      {.name = "WideLines",
       .draws = {{.vertices = scatter(kInside),
                  .state = {.topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST, .raster = {.lineWidth = 5}}}},
       .oracle = kLineOracle},
      {.name = "LinesOnTies",
       .draws = {{.vertices = lattice(24, 2),
                  .vertex = "snap(2);",
                  .state = {.topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST}}},
       .oracle = kLineOracle},
      // Drivers may differ by a pixel at the ends of a line and of each dash.
      {.name = "BresenhamLines", .draws = {lines(kBresenham, 1)}, .oracle = {.tolerance = 0.1F, .outliers = 0.03F}},
      {.name = "WideBresenhamLines", .draws = {lines(kBresenham, 3)}, .oracle = {.tolerance = 0.1F, .outliers = 0.03F}},
      {.name = "StippledBresenhamLines",
       .draws = {lines(kStippledBresenham, 1)},
       .oracle = {.tolerance = 0.1F, .outliers = 0.1F}},
      {.name = "RectangularLines", .draws = {lines(kRectangles, 3)}, .oracle = kLineOracle},
      // How coverage falls off at the edges is up to the driver.
      {.name = "SmoothLines", .draws = {lines(kSmooth, 5)}, .oracle = {.tolerance = 0.1F, .outliers = 0.5F}},
      {.name = "StippledRectangles",
       .draws = {lines(kStippledRectangles, 3)},
       .oracle = {.samples = kFourSamples, .tolerance = 0.1F, .outliers = 0.1F}},
      {.name = "PolygonsAsLines",
       .draws = {{.vertices = scatter(kInside),
                  .state = {.raster = {.polygonMode = VK_POLYGON_MODE_LINE,
                                       .cullMode = VK_CULL_MODE_BACK_BIT,
                                       .lineWidth = 2}}}},
       // The edges overlap at the corners, in an order that is up to the driver.
       .oracle = {.samples = kFourSamples, .tolerance = 0.1F, .outliers = 0.04F}},
      {.name = "PolygonsAsPoints",
       .draws = {{.vertices = scatter(kInside), .state = {.raster = {.polygonMode = VK_POLYGON_MODE_POINT}}}}},
      {.name = "CullBack", .draws = {{.state = {.raster = {.cullMode = VK_CULL_MODE_BACK_BIT}}}}},
      {.name = "CullFrontClockwise",
       .draws = {{.state = {.raster = {.cullMode = VK_CULL_MODE_FRONT_BIT, .frontFace = VK_FRONT_FACE_CLOCKWISE}}}}},
      {.name = "CullAllAndDiscard",
       .draws = {{.vertices = scatter(kInside)},
                 {.state = {.raster = {.cullMode = VK_CULL_MODE_FRONT_AND_BACK}}},
                 {.fragment = kNoFragmentShader, .state = {.raster = {.rasterizerDiscardEnable = VK_TRUE}}}}},
  };
}

std::vector<Scene> clippingScenes() {
  const Scatter pastBothPlanes = {.seed = 4, .nearest = -0.5F, .farthest = 1.5F};
  const char* const distances =
      "gl_ClipDistance[0] = tint.r - 0.3; gl_ClipDistance[1] = 0.6 * gl_Position.w - gl_Position.x - gl_Position.y;";
  return {
      {.name = "NearAndFarPlanes", .draws = {{.vertices = scatter(pastBothPlanes)}}},
      {.name = "BehindTheEye", .draws = {{.vertices = scatter({.seed = 6, .leastW = -0.6F})}}},
      {.name = "FarOutsideTheFrame",
       .draws = {{.vertices = scatter({.count = 60, .reach = 900, .spread = 899}), .state = {.blends = {kAlphaBlend}}},
                 {.vertices = scatter({.count = 12, .reach = 30, .spread = 29}), .state = {.blends = {kAlphaBlend}}}},
       .oracle = {.tolerance = 4.0F / 255}},
      {.name = "ClippedLines",
       .draws = {{.vertices = scatter(pastBothPlanes), .state = {.topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST}}},
       .oracle = kLineOracle},
      {.name = "ClipDistances", .draws = {{.vertex = distances, .fragment = "color.b = gl_ClipDistance[0];"}}},
      {.name = "ClipDistancesOnLines",
       .draws = {{.vertices = scatter(kInside),
                  .vertex = distances,
                  .state = {.topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST}}},
       .oracle = kLineOracle},
      {.name = "CullDistances",
       .draws = {{.vertices = scatter(kSmallShapes), .vertex = "gl_CullDistance[0] = tint.g - 0.8;"}}},
  };
}

// One colour, which only kWindow lets through.
Scene framing(std::string name, Draw draw) {
  draw.vertices = fullFrame();
  draw.fragment = "color = vec4(1);";
  const auto model = [](const Sample& s) { return isInside(kWindow, s) ? Vec4{1, 1, 1, 1} : kClearColor; };
  return {.name = std::move(name), .draws = {std::move(draw)}, .oracle = {.model = model}};
}

std::vector<Scene> viewportScenes() {
  const Region flipped = {0.1F, 0.9F, 0.7F, -0.75F};
  const Draw split = {.vertex = "gl_ViewportIndex = gl_VertexIndex / 3 % 3;",
                      .fragment = "color.b = gl_ViewportIndex / 2.0;",
                      .viewports = {{0, 0, 0.6F, 0.5F}, {0.5F, 1, 0.5F, -0.7F}, {0.05F, 0.4F, 0.4F, 0.6F}},
                      .scissors = {{0.1F, 0.1F, 0.8F, 0.3F}, {}, {0, 0.5F, 0.33F, 0.5F}}};
  Draw dynamicSplit = split;
  dynamicSplit.dynamic = true;
  Draw countedSplit = split;
  countedSplit.state.dynamic = {VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT, VK_DYNAMIC_STATE_SCISSOR_WITH_COUNT};
  const char* const facing = "color = vec4(gl_FrontFacing, tint.g, 0.5 + 8 * dFdyFine(tint.b), 1);";
  return {
      framing("ViewportEdges", {.viewports = {kWindow}}),
      framing("ScissorEdges", {.scissors = {kWindow}}),
      {.name = "OffCentreViewport", .draws = {{.viewports = {kOffCentre}}}},
      {.name = "ViewportLargerThanTheFrame", .draws = {{.viewports = {{-0.4F, -0.1F, 1.7F, 1.5F}}}}},
      {.name = "Scissor", .draws = {{.scissors = {kWindow}}}},
      {.name = "ScissorPastTheFrame", .draws = {{.scissors = {{0.45F, 0.3F, 3, 2}}}}},
      {.name = "EmptyScissor", .draws = {{}, {.vertices = fullFrame(), .scissors = {{0.5F, 0.5F, 0, 0.2F}}}}},
      {.name = "DynamicViewportAndScissor",
       .draws = {{.viewports = {kOffCentre}, .scissors = {kWindow}, .dynamic = true},
                 {.vertices = scatter(kInside), .viewports = {kWindow}, .dynamic = true}}},
      {.name = "NegativeHeight", .draws = {{.fragment = facing, .viewports = {flipped}}}},
      {.name = "DynamicNegativeHeight", .draws = {{.fragment = facing, .viewports = {flipped}, .dynamic = true}}},
      {.name = "SeveralViewports", .draws = {split}},
      {.name = "SeveralDynamicViewports", .draws = {dynamicSplit}},
      {.name = "ViewportsAndScissorsWithCount", .draws = {countedSplit}},
      {.name = "ReversedDepthRange", .draws = {{.fragment = "color.r = gl_FragCoord.z;", .depthRange = {0.9F, 0.2F}}}},
  };
}

}  // namespace

std::vector<Scene> primitiveScenes() {
  return joined({topologyScenes(), shapeScenes(), clippingScenes(), viewportScenes()});
}

}  // namespace swivel::render

// Task and mesh shaders: the transform applies to the positions that a mesh shader gives.
#include <algorithm>

#include "tools/lib/scenes/catalogue/parts.hpp"
#include "tools/lib/scenes/harness/mesh_shaders.hpp"

namespace swivel::render {
namespace {

constexpr uint32_t kColumns = 8;
constexpr uint32_t kRows = 5;

// Two triangles a cell, which share their vertices, over the whole frame.
Draw grid() {
  Draw draw{.vertices = {}, .meshing = Meshing::TaskAndMesh};
  for (uint32_t row = 0; row <= kRows; ++row) {
    for (uint32_t column = 0; column <= kColumns; ++column) {
      draw.vertices.push_back({{float(column), float(row), 0.5F, 1}, {}});
      const uint32_t here = row * (kColumns + 1) + column, below = here + kColumns + 1;
      if (row < kRows && column < kColumns)
        draw.indices.insert(draw.indices.end(), {here, here + 1, below, here + 1, below + 1, below});
    }
  }
  // Cells are 32 pixels square, so that no sample lies on their sides.
  draw.vertex = "gl_Position.xy = gl_Position.xy * 64 / frame - 1;";
  return draw;
}

// The two triangles of a cell agree, so that its diagonal does not show.
Scene perPrimitiveOutputs() {
  Draw draw = grid();
  draw.perPrimitive =
      "uint cell = primitive / 2; primitiveTint = vec4(cell, 200 - cell, cell * 5, 255) / 255;"
      "culled = cell % 5 == 1;";
  draw.fragment = "color = primitiveTint; color.a = (gl_PrimitiveID / 2 + 100) / 255.0;";
  const auto model = [](const Sample& sample) {
    const uint32_t cell = sample.y / 32 * kColumns + sample.x / 32;
    if (cell % 5 == 1) return kClearColor;
    return Vec4{lowByte(cell), lowByte(200 - cell), lowByte(cell * 5), lowByte(cell + 100)};
  };
  return {.name = "PerPrimitiveOutputs", .draws = {draw}, .oracle = {.model = model}};
}

}  // namespace

std::optional<Scene> throughMeshShaders(Scene scene, Meshing meshing) {
  if (scene.recording.pushesDescriptors || !std::ranges::all_of(scene.draws, fitsMeshShader)) return std::nullopt;
  for (Draw& draw : scene.draws) draw.meshing = meshing;
  return scene;
}

std::vector<Scene> meshScenes() {
  const Draw blended = {.vertices = scatter(kSmallShapes),
                        .instances = 2,
                        .vertex = "gl_Position.x += 0.1 * gl_InstanceIndex * gl_Position.w;",
                        .state = {.blends = {kAlphaBlend}},
                        .meshing = Meshing::TaskAndMesh};
  const Draw lines = {.vertices = scatter(kInside),
                      .vertex =
                          "gl_ClipDistance[0] = gl_Position.x + 0.5; gl_ClipDistance[1] = 0.6 - gl_Position.y;"
                          "gl_CullDistance[0] = gl_VertexIndex - 3.5;",
                      .state = {.topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST, .raster = {.lineWidth = 3}},
                      .meshing = Meshing::Mesh};
  const Draw points = {.vertices = scatter(kInside),
                       .vertex = "gl_PointSize = 3 + gl_VertexIndex % 4 * 2;",
                       .state = {.topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST},
                       .command = DrawCommand::Indirect,
                       .meshing = Meshing::Mesh};
  const Draw routed = {.vertex = "gl_Layer = gl_VertexIndex / 3 % 2; gl_ViewportIndex = gl_VertexIndex / 6 % 2;",
                       .viewports = {kOffCentre, kWindow},
                       .meshing = Meshing::Mesh};
  Scene multiview = throughMeshShaders(named(passScenes(), "MultiviewWithAGap"), Meshing::TaskAndMesh).value();
  multiview.name = "MeshMultiview";
  return {
      {.name = "MeshletsFromTasks", .draws = {blended}},
      {.name = "MeshLinesWithDistances", .draws = {lines}, .oracle = kLineOracle},
      {.name = "MeshPointsDrawnIndirectly", .draws = {points}},
      {.name = "MeshPicksLayerAndViewport", .draws = {routed}, .layers = 2},
      multiview,
      perPrimitiveOutputs(),
  };
}

}  // namespace swivel::render

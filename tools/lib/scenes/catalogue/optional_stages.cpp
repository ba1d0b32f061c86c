// Tessellation and geometry shaders: the transform applies to the positions that the last of them gives.
#include "tools/lib/scenes/catalogue/parts.hpp"

namespace swivel::render {
namespace {

constexpr Scatter kPatches = {.count = 24, .seed = 7, .reach = 0.9F, .spread = 0.7F};

// Drivers may fill a patch's inside with other triangles, so the evaluation keeps positions and tints linear.
Draw tessellated(const std::string& layout, const std::string& weights, VkCullModeFlags cullMode = VK_CULL_MODE_NONE) {
  return {.vertices = scatter(kPatches),
          .fragment = "if (!gl_FrontFacing) color.b = 1 - color.b;",
          .control = R"(layout(vertices = 3) out;
                        void main() {
                          gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
                          tint[gl_InvocationID] = tints[gl_InvocationID];
                          if (gl_InvocationID != 0) return;
                          gl_TessLevelOuter = float[](3, 4.5, 2 + gl_PrimitiveID, 6);
                          gl_TessLevelInner = float[](5, 3.2);
                        })",
          .evaluation = "layout(" + layout + ") in; void main() { vec3 weights = " + weights + R"(;
                           gl_Position = mat3x4(gl_in[0].gl_Position, gl_in[1].gl_Position, gl_in[2].gl_Position) * weights;
                           tint = mat3x4(tints[0], tints[1], tints[2]) * weights;
                         )" +
                        (mentions(layout, "point_mode") ? "gl_PointSize = 3; }" : "}"),
          .state = {.topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST, .raster = {.cullMode = cullMode}}};
}

// The size of the patch is declared only by the evaluation shader, and the rest only by the control shader. Each
// invocation reads what another wrote before a barrier.
Draw withSwappedModes(int size, const Region& scissor) {
  const std::string count = std::to_string(size);
  Draw draw = tessellated("triangles, cw", "gl_TessCoord * gl_PatchVerticesIn / " + count);
  draw.control = "#define SIZE " + count + R"(
                    layout(vertices = SIZE) out;
                    void main() {
                      tint[gl_InvocationID] = tints[gl_InvocationID % 3];
                      barrier();
                      vec4 other = tint[SIZE - 1 - gl_InvocationID];
                      barrier();
                      tint[gl_InvocationID] = other;
                      gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID % 3].gl_Position;
                      gl_TessLevelOuter = float[](3, 4, 2, 1);
                      gl_TessLevelInner = float[](4, 1);
                    })";
  draw.scissors = {scissor};
  draw.swapsTessellationModes = true;
  return draw;
}

Draw capturing(Draw draw, uint32_t vertices) {
  draw.capturedVertices = vertices;
  return draw;
}

// `emit(position, i)` outputs a vertex with the tint of input vertex i.
std::string geometryShader(const std::string& input, const std::string& output, const std::string& statements) {
  return "layout(" + input + ") in; layout(" + output + R"(, max_vertices = 8) out;
          #define AT(i) gl_in[i].gl_Position
          void emit(vec4 position, int i) { gl_Position = position; tint = tints[i]; EmitVertex(); }
          void main() {)" +
         statements + "}";
}

Scene expanded(std::string name, VkPrimitiveTopology topology, std::string geometry) {
  return {.name = std::move(name),
          .draws = {{.vertices = scatter(kInside), .geometry = std::move(geometry), .state = {.topology = topology}}}};
}

}  // namespace

std::vector<Scene> optionalStageScenes() {
  const std::string parallelogram = "vec3(1 - (gl_TessCoord.x + gl_TessCoord.y) / 2, gl_TessCoord.xy / 2)";
  Draw both = tessellated("triangles", "gl_TessCoord");
  both.geometry = geometryShader("triangles", "triangle_strip",
                                 "for (int i = 0; i < 3; ++i) emit(AT(i) * vec4(1, -0.8, 1, 1), i);");
  Scene routed = expanded("GeometryPicksLayerAndViewport", VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST,
                          geometryShader("triangles, invocations = 4", "triangle_strip", R"(
      for (int i = 0; i < 3; ++i) { gl_Layer = gl_InvocationID % 2; gl_ViewportIndex = gl_InvocationID / 2; emit(AT(i), i); })"));
  routed.draws[0].viewports = {kOffCentre, kWindow};
  routed.layers = 2;
  Draw dynamicPatches = tessellated("triangles", "gl_TessCoord");
  dynamicPatches.state.dynamic = {VK_DYNAMIC_STATE_PATCH_CONTROL_POINTS_EXT};
  const Draw mirrored = {.geometry = both.geometry};
  return {
      {.name = "TessellatedTriangles", .draws = {tessellated("triangles, fractional_odd_spacing", "gl_TessCoord")}},
      {.name = "TessellatedQuads", .draws = {tessellated("quads, fractional_even_spacing, cw", parallelogram)}},
      {.name = "TessellatedAndCulled", .draws = {tessellated("triangles, ccw", "gl_TessCoord", VK_CULL_MODE_BACK_BIT)}},
      {.name = "Isolines", .draws = {tessellated("isolines", parallelogram)}, .oracle = kLineOracle},
      {.name = "TessellatedPoints", .draws = {tessellated("isolines, point_mode", parallelogram)}},
      {.name = "TessellationThenGeometry", .draws = {both}},
      // Valid, but a driver that fails it does so at every rotation.
      {.name = "PatchSizeFromEvaluationShader",
       .draws = {withSwappedModes(20, {.width = 0.5F}), withSwappedModes(3, {.left = 0.5F})},
       .onlyOnSwivel = true},
      {.name = "DynamicPatchControlPoints", .draws = {dynamicPatches}},
      {.name = "FeedbackFromVertexShader", .draws = {capturing({}, Scatter().count)}},
      {.name = "FeedbackFromGeometryShader", .draws = {capturing(mirrored, Scatter().count)}},
      expanded("GeometryFromPoints", VK_PRIMITIVE_TOPOLOGY_POINT_LIST,
               geometryShader("points", "triangle_strip",
                              "for (int i = 0; i < 4; ++i) emit(AT(0) + vec4(i % 2 * 0.2, i / 2 * 0.1, 0, 0), 0);")),
      expanded("GeometryWithAdjacency", VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY,
               geometryShader("triangles_adjacency", "triangle_strip",
                              "for (int i = 1; i < 6; i += 2) emit(AT(i), i - 1);")),
      routed,
      shaded("PrimitiveId", "color.r = gl_PrimitiveID / 12.0;"),
  };
}

}  // namespace swivel::render

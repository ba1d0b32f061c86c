// Undefined values in the varyings around tessellation and geometry shaders. The GLSL picks its fault with FAULTY.
#include <fmt/core.h>

#include "tests/support/faulty_programs/rig.hpp"
#include "tools/lib/glsl/glsl.hpp"

namespace swivel::faulty {
namespace {

using namespace client;

// What each stage does to `shade`. The vertex shader's `spare` is undefined, but no later stage reads it.
struct Stages {
  std::string vertex, control, evaluation, geometry;
};

constexpr const char* kVertex = R"(
layout(location = 0) out vec2 shade;
layout(location = 1) out vec2 spare;
void main() {
  shade = vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1) * 4.0 - 1.0;
  spare = sqrt(shade);
  gl_Position = vec4(shade, 0, 1);)";

constexpr const char* kControl = R"(
layout(vertices = 3) out;
layout(location = 0) in vec2 given[];
layout(location = 0) out vec2 shade[];
void main() {
  gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
  gl_TessLevelInner[0] = gl_TessLevelOuter[gl_InvocationID] = 2;
  shade[gl_InvocationID] = given[gl_InvocationID];
  barrier();)";

constexpr const char* kEvaluation = R"(
layout(triangles) in;
layout(location = 0) in vec2 given[];
layout(location = 0) out vec2 shade;
void main() {
  gl_Position = mat3x4(gl_in[0].gl_Position, gl_in[1].gl_Position, gl_in[2].gl_Position) * gl_TessCoord;
  shade = mat3x2(given[0], given[1], given[2]) * gl_TessCoord;)";

constexpr const char* kGeometry = R"(
layout(triangles) in;
layout(triangle_strip, max_vertices = 3) out;
layout(location = 0) in vec2 given[];
layout(location = 0) out vec2 shade;
void main() {
  for (int i = 0; i < 3; ++i) {
    gl_Position = gl_in[i].gl_Position;)";

void draw(const Stages& stages, bool faulty) {
  const auto compile = [&](VkShaderStageFlagBits stage, const char* head, const std::string& rest) {
    return glsl::compileGlsl(stage, fmt::format("#define FAULTY {}\n{}\n{}\n}}", int{faulty}, head, rest));
  };
  GraphicsPipelineInfo info;
  info.vertex = compile(VK_SHADER_STAGE_VERTEX_BIT, kVertex, stages.vertex);
  if (stages.geometry.empty()) {
    info.topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST;
    info.tessellationControl = compile(VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT, kControl, stages.control);
    info.tessellationEvaluation = compile(VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT, kEvaluation, stages.evaluation);
  } else {
    info.geometry = compile(VK_SHADER_STAGE_GEOMETRY_BIT, kGeometry, stages.geometry + "\nEmitVertex();\n}");
  }
  Rig rig;
  const Image target(rig, {.extent = kExtent});
  const RenderPass pass(rig, {.attachments = {{&target}}});
  const Pipeline pipeline =
      rig.graphics(pass, info, "layout(location = 0) in vec2 shade;", "color = vec4(shade, 0, 1);");
  pass.begin(rig.commands());
  rig.draw(pipeline);
  vkCmdEndRenderPass(rig.commands());
  rig.finish();
}

Program programOf(const char* name, const char* kind, std::vector<std::string> mentions, const Stages& stages) {
  return {name, kind, "vkCmdDraw", std::move(mentions), "", std::bind_front(draw, stages)};
}

const Family kFamily{
    programOf("stage-vertex-into-geometry", "outside-domain", {"vertex", "log(", "'shade'"},
              {.vertex = "shade = log(shade + (FAULTY == 1 ? 0 : 2));", .geometry = "shade = given[i];"}),
    programOf(
        "stage-control", "uninitialised-variable", {"control", "'lift'"},
        {.control =
             "float lift; if (FAULTY == 0 || gl_InvocationID != 1) lift = 1;\nshade[gl_InvocationID].y += lift;"}),
    programOf("stage-evaluation", "outside-domain", {"evaluation", "sqrt("},
              {.evaluation = "shade = sqrt(FAULTY == 1 ? shade : abs(shade));"}),
    programOf("stage-geometry-writes-once", "uninitialised-variable", {"geometry", "EmitVertex", "'shade'"},
              {.geometry = "if (FAULTY == 0 || i == 0) shade = given[0];"}),
};

}  // namespace
}  // namespace swivel::faulty

#include "tools/lib/scenes/harness/shaders.hpp"

#include <fmt/core.h>

#include "tools/lib/glsl/glsl.hpp"
#include "tools/lib/scenes/harness/by_hand.hpp"
#include "tools/lib/scenes/harness/mesh_shaders.hpp"
#include "tools/lib/scenes/harness/spirv.hpp"
#include "tools/lib/scenes/harness/support.hpp"

namespace swivel::render {
namespace {

constexpr std::string_view kCommon = R"(
#extension GL_ARB_shader_stencil_export : require
#extension GL_ARB_shader_viewport_layer_array : require
#extension GL_EXT_demote_to_helper_invocation : require
#extension GL_EXT_fragment_shading_rate : require
#extension GL_EXT_multiview : require
#extension GL_KHR_shader_subgroup_quad : require
layout(push_constant) uniform Push { vec4 rotation; vec2 frame; int samples; uint flippedViewports; };
)";

constexpr std::string_view kCapturedPosition =
    "layout(xfb_buffer = 0, xfb_stride = 16) out gl_PerVertex { layout(xfb_offset = 0) vec4 gl_Position; };";

// A varying, which both shaders declare if the fragment statements name it.
struct Varying {
  std::string_view name, qualifier, type, value;
};

constexpr Varying kVaryings[] = {
    {"tint", "", "vec4", ""},
    {"flatTint", "flat", "vec4", "tint"},
    {"linearTint", "noperspective", "vec4", "tint"},
    {"centroidTint", "centroid", "vec4", "tint"},
    {"sampleTint", "sample", "vec4", "tint"},
    // In upright pixels, even where the application rotates its own positions.
    {"place", "noperspective", "vec2", "(gl_Position.xy / gl_Position.w + 1) * frame / 2"},
};

// Declared only if the statements name it.
struct Declaration {
  std::string_view name, text;
};

constexpr Declaration kDeclarations[] = {
    // A colourful mipmapped texture, and one whose level n is the grey n / 8. Both are 64x64.
    {"picture", "layout(binding = 0) uniform sampler2D picture;"},
    {"levels", "layout(binding = 1) uniform sampler2D levels;"},
    // It makes `counts` coherent, so it comes first.
    {"INTERLOCK",
     "#extension GL_ARB_fragment_shader_interlock : require\nlayout(pixel_interlock_ordered) in;\n"
     "#define uimage2D coherent uimage2D\n#define INTERLOCK"},
    {"POST_DEPTH_COVERAGE",
     "#extension GL_ARB_post_depth_coverage : require\nlayout(post_depth_coverage) in;\n#define POST_DEPTH_COVERAGE"},
    // As large as the upright frame, and part of the result.
    {"counts", "layout(binding = 2, r32ui) uniform uimage2D counts;"},
    {"occluders",
     "#extension GL_EXT_ray_query : require\nlayout(binding = 3) uniform accelerationStructureEXT occluders;"},
    {"color1", "layout(location = 1) out vec4 color1;"},
    {"color2", "layout(location = 2) out vec4 color2;"},
    {"integers1", "layout(location = 1) out uvec4 integers1;"},
    {"secondSource", "layout(location = 0, index = 1) out vec4 secondSource;"},
    {"EARLY_TESTS", "layout(early_fragment_tests) in;\n#define EARLY_TESTS"},
    {"QUAD_CONTROL",
     "#extension GL_EXT_shader_quad_control : require\n#extension GL_KHR_shader_subgroup_vote : require\n"
     "layout(full_quads, quad_derivatives) in;\n#define QUAD_CONTROL"},
    {"primitiveTint",
     "#extension GL_EXT_mesh_shader : require\nlayout(location = 7) perprimitiveEXT in vec4 primitiveTint;"},
    // Moves a vertex whose w is 1 down to a multiple of 1 / steps of a pixel.
    {"snap",
     "void snap(float steps) { gl_Position.xy = floor((gl_Position.xy + 1) * frame * steps / 2) * 2 / steps / frame - "
     "1; }"},
    {"gl_ClipDistance", "DIRECTION float gl_ClipDistance[2];"},
    {"gl_CullDistance", "DIRECTION float gl_CullDistance[1];"},
};

bool usesVarying(const Draw& draw, const Varying& varying) {
  return &varying == kVaryings || mentions(draw.fragment, varying.name);
}

// Without a direction, it is one of the invocation's own variables.
std::string declare(size_t location, std::string_view qualifier, std::string_view direction,
                    std::string_view variable) {
  if (direction.empty()) return fmt::format("{};\n", variable);
  return fmt::format("layout(location = {}) {} {} {};\n", location, qualifier, direction, variable);
}

std::string prelude(const Draw& draw, const std::string& statements, std::string_view direction) {
  std::string text = fmt::format("{}#define DIRECTION {}\n", kCommon, direction);
  for (const Varying& varying : kVaryings) {
    if (!usesVarying(draw, varying)) continue;
    text +=
        declare(&varying - kVaryings, varying.qualifier, direction, fmt::format("{} {}", varying.type, varying.name));
  }
  for (const Declaration& declaration : kDeclarations) {
    if (mentions(statements, declaration.name)) text += fmt::format("{}\n", declaration.text);
  }
  return text;
}

// What only the last stage before rasterisation has.
struct Ending {
  std::string_view declarations;
  std::string statements;
};

Ending endingOf(const Draw& draw, const std::string& stage, bool byHand) {
  const std::string& last = !draw.geometry.empty()     ? draw.geometry
                            : !draw.evaluation.empty() ? draw.evaluation
                                                       : draw.vertex;
  if (&stage != &last) return {};
  return {draw.capturedVertices != 0 ? kCapturedPosition : "", byHand ? rotateOutputs(last) : ""};
}

std::string vertexShader(const Draw& draw, const Ending& ending) {
  std::string varyings;
  for (const Varying& varying : std::span(kVaryings).subspan(1)) {
    if (usesVarying(draw, varying)) varyings += fmt::format("{} = {};", varying.name, varying.value);
  }
  const bool points =
      draw.state.topology == VK_PRIMITIVE_TOPOLOGY_POINT_LIST || draw.state.raster.polygonMode == VK_POLYGON_MODE_POINT;
  const bool isMesh = draw.meshing != Meshing::None;
  const std::string inputs =
      declare(0, "", isMesh ? "" : "in", "vec4 givenPosition") + declare(1, "", isMesh ? "" : "in", "vec4 givenTint");
  return fmt::format(R"({} {} {}
      void main() {{
        gl_Position = givenPosition;
        tint = givenTint;
        {} {} {} {}
      }})",
                     prelude(draw, draw.vertex, isMesh ? "" : "out"), ending.declarations, inputs,
                     points ? "gl_PointSize = 1;" : "", draw.vertex, varyings, ending.statements);
}

VertexFunction vertexFunction(const Draw& draw, const Ending& ending) {
  VertexFunction function{.source = vertexShader(draw, ending)};
  for (const Varying& varying : kVaryings) {
    if (!usesVarying(draw, varying)) continue;
    function.outputs +=
        declare(&varying - kVaryings, varying.qualifier, "out", fmt::format("{} {}s[]", varying.type, varying.name));
    function.stores += fmt::format("{0}s[slot] = {0};", varying.name);
  }
  return function;
}

std::string fragmentShader(const Draw& draw, const Conditions& conditions) {
  std::string text = prelude(draw, draw.fragment, "in");
  if (mentions(draw.fragment, "loadInput")) {
    text += fmt::format(R"(layout(binding = 3, input_attachment_index = 0) uniform subpassInput{} given;
                           vec4 loadInput() {{ return subpassLoad(given{}); }})",
                        conditions.samples > 1 ? "MS" : "", conditions.samples > 1 ? ", gl_SampleID" : "");
  }
  return fmt::format("{}\nlayout(location = 0) out vec4 color;\nvoid main() {{ color = tint; {} }}", text,
                     conditions.byHand ? withUprightInputs(draw.fragment) : draw.fragment);
}

std::string optionalShader(VkShaderStageFlagBits stage, const std::string& source, const Ending& ending) {
  std::string text =
      fmt::format("{} {}\nlayout(location = 0) in vec4 tints[];\nlayout(location = 0) out vec4 tint{};\n", kCommon,
                  ending.declarations, stage == VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT ? "[]" : "");
  if (ending.statements.empty()) return text + source;
  if (stage == VK_SHADER_STAGE_GEOMETRY_BIT)
    return fmt::format("{}#define EmitVertex() {{ {} EmitVertex(); }}\n{}", text, ending.statements, source);
  return fmt::format("{}#define main evaluate\n{}\n#undef main\nvoid main() {{ evaluate(); {} }}", text, source,
                     ending.statements);
}

}  // namespace

client::Spirv compileFor(const client::Device& device, VkShaderStageFlagBits stage, const std::string& source) {
  client::Spirv code = glsl::compileGlsl(stage, source, device.hasVersion(VK_API_VERSION_1_2) ? 5 : 3);
  requireShader(device, code);
  return code;
}

void compileShaders(const client::Device& device, const Draw& draw, const Conditions& conditions,
                    client::GraphicsPipelineInfo& info) {
  const auto optional = [&](VkShaderStageFlagBits stage, const std::string& source) {
    if (source.empty()) return client::Spirv();
    return compileFor(device, stage, optionalShader(stage, source, endingOf(draw, source, conditions.byHand)));
  };
  const Ending ending = endingOf(draw, draw.vertex, conditions.byHand);
  if (draw.meshing == Meshing::None) {
    info.vertex = compileFor(device, VK_SHADER_STAGE_VERTEX_BIT, vertexShader(draw, ending));
  } else {
    info.mesh = compileFor(device, VK_SHADER_STAGE_MESH_BIT_EXT, meshShader(draw, vertexFunction(draw, ending)));
  }
  if (draw.meshing == Meshing::TaskAndMesh)
    info.task = compileFor(device, VK_SHADER_STAGE_TASK_BIT_EXT, taskShader(draw));
  info.tessellationControl = optional(VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT, draw.control);
  info.tessellationEvaluation = optional(VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT, draw.evaluation);
  info.geometry = optional(VK_SHADER_STAGE_GEOMETRY_BIT, draw.geometry);
  if (draw.fragment != kNoFragmentShader)
    info.fragment = compileFor(device, VK_SHADER_STAGE_FRAGMENT_BIT, fragmentShader(draw, conditions));
  if (draw.swapsTessellationModes) swapExecutionModes(info.tessellationControl, info.tessellationEvaluation);
}

}  // namespace swivel::render

#include "tools/lib/scenes/harness/mesh_shaders.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "tools/lib/client/chain.hpp"

namespace swivel::render {
namespace {

// Every workgroup outputs all of the vertices.
constexpr size_t kMostVertices = 256;
constexpr uint32_t kMeshletPrimitives = 20;
constexpr uint32_t kMeshletsPerTask = 3;

constexpr std::string_view kTask = R"(
layout(local_size_x = MESHLETS_PER_TASK) in;
void main() {
  payload.meshlets[gl_LocalInvocationIndex] = gl_GlobalInvocationID.xy;
  EmitMeshTasksEXT(1, min(MESHLETS_PER_TASK, MESHLETS - gl_WorkGroupID.x * MESHLETS_PER_TASK), 1);
})";

constexpr std::string_view kMesh = R"(
layout(local_size_x = 6, local_size_y = 4) in;
layout(KIND, max_vertices = VERTICES, max_primitives = MESHLET_PRIMITIVES) out;
struct Vertex { vec4 position, color; };
layout(set = 1, binding = 0) readonly buffer Vertices { Vertex vertices[]; };
layout(set = 1, binding = 1) readonly buffer Indices { uint indices[]; };
// A vertex's layer, viewport and shading rate.
shared ivec3 routes[VERTICES];

void main() {
  uint first = MESHLET.x * MESHLET_PRIMITIVES, count = min(MESHLET_PRIMITIVES, PRIMITIVES - first);
  SetMeshOutputsEXT(VERTICES, count);
  for (uint slot = gl_LocalInvocationIndex; slot < VERTICES; slot += 24) {
    VertexIndex = int(slot);
    InstanceIndex = int(MESHLET.y);
    givenPosition = vertices[slot].position;
    givenTint = vertices[slot].color;
    shadeVertex();
    STORE_VERTEX
    routes[slot] = ivec3(Layer, ViewportIndex, PrimitiveShadingRateEXT);
  }
  barrier();
  uint slot = gl_LocalInvocationIndex, primitive = first + slot;
  if (slot >= count) return;
  uvec3 corners = uvec3(0);
  for (uint corner = 0; corner < CORNERS; ++corner) corners[corner] = indices[primitive * CORNERS + corner];
  ivec3 route = routes[corners[PROVOKING]];
  STORE_PRIMITIVE
})";

// A built-in of vertex shaders, without its prefix, and the statement that passes it on.
struct BuiltIn {
  std::string_view name, declaration, vertexStore, primitiveStore;
};

constexpr BuiltIn kBuiltIns[] = {
    {"VertexIndex", "int VertexIndex;"},
    {"InstanceIndex", "int InstanceIndex;"},
    {"Position", "vec4 Position;", "gl_MeshVerticesEXT[slot].gl_Position = Position;"},
    {"PointSize", "float PointSize;", "gl_MeshVerticesEXT[slot].gl_PointSize = PointSize;"},
    {"ClipDistance", "", "for (int i = 0; i < 2; ++i) gl_MeshVerticesEXT[slot].gl_ClipDistance[i] = ClipDistance[i];"},
    {"CullDistance", "", "gl_MeshVerticesEXT[slot].gl_CullDistance[0] = CullDistance[0];"},
    {"Layer", "int Layer = 0;", "", "gl_MeshPrimitivesEXT[slot].gl_Layer = route.x;"},
    {"ViewportIndex", "int ViewportIndex = 0;", "", "gl_MeshPrimitivesEXT[slot].gl_ViewportIndex = route.y;"},
    {"PrimitiveShadingRateEXT", "int PrimitiveShadingRateEXT = 0;", "",
     "gl_MeshPrimitivesEXT[slot].gl_PrimitiveShadingRateEXT = route.z;"},
};

// Zero for any topology but a list.
uint32_t cornersOf(const Draw& draw) {
  switch (draw.state.topology) {
    case VK_PRIMITIVE_TOPOLOGY_POINT_LIST: return 1;
    case VK_PRIMITIVE_TOPOLOGY_LINE_LIST: return 2;
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST: return 3;
    default: return 0;
  }
}

uint32_t primitivesOf(const Draw& draw) { return uint32_t(indicesOf(draw).size()) / cornersOf(draw); }
uint32_t meshletsOf(const Draw& draw) { return (primitivesOf(draw) + kMeshletPrimitives - 1) / kMeshletPrimitives; }

uint32_t provokingCornerOf(const Draw& draw) {
  const auto* state = client::findChained<VkPipelineRasterizationProvokingVertexStateCreateInfoEXT>(
      draw.state.raster.pNext, VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_PROVOKING_VERTEX_STATE_CREATE_INFO_EXT);
  return state && state->provokingVertexMode == VK_PROVOKING_VERTEX_MODE_LAST_VERTEX_EXT ? cornersOf(draw) - 1 : 0;
}

std::string define(std::string_view name, const auto& value) { return fmt::format("#define {} {}\n", name, value); }

// MESHLET is a meshlet's number and its instance.
std::string prelude(const Draw& draw) {
  std::string text = "#extension GL_EXT_mesh_shader : require\n" + define("MESHLETS", meshletsOf(draw)) +
                     define("MESHLETS_PER_TASK", kMeshletsPerTask);
  if (draw.meshing == Meshing::Mesh) return text + define("MESHLET", "gl_WorkGroupID");
  return text + define("MESHLET", "payload.meshlets[gl_WorkGroupID.y]") +
         "struct Payload { uvec2 meshlets[MESHLETS_PER_TASK]; };\ntaskPayloadSharedEXT Payload payload;\n";
}

// The arrays of distances need their lengths.
std::string vertexBlock(const std::string& source) {
  return fmt::format(
      "out gl_MeshPerVertexEXT {{ vec4 gl_Position; float gl_PointSize; {} {} }} gl_MeshVerticesEXT[];\n",
      mentions(source, "gl_ClipDistance") ? "float gl_ClipDistance[2];" : "",
      mentions(source, "gl_CullDistance") ? "float gl_CullDistance[1];" : "");
}

std::string storePrimitive(const Draw& draw) {
  constexpr std::string_view kIndices[] = {"gl_PrimitivePointIndicesEXT[slot] = corners.x;",
                                           "gl_PrimitiveLineIndicesEXT[slot] = corners.xy;",
                                           "gl_PrimitiveTriangleIndicesEXT[slot] = corners;"};
  std::string text(kIndices[cornersOf(draw) - 1]);
  if (mentions(draw.fragment, "gl_PrimitiveID")) text += "gl_MeshPrimitivesEXT[slot].gl_PrimitiveID = int(primitive);";
  if (draw.perPrimitive.empty()) return text;
  return text + "vec4 primitiveTint = vec4(0); bool culled = false;" + draw.perPrimitive +
         "primitiveTints[slot] = primitiveTint; gl_MeshPrimitivesEXT[slot].gl_CullPrimitiveEXT = culled;";
}

}  // namespace

bool fitsMeshShader(const Draw& draw) {
  const bool isPlain = draw.evaluation.empty() && draw.geometry.empty() && draw.capturedVertices == 0 &&
                       draw.command != DrawCommand::Multi && !draw.state.primitiveRestart;
  // A pipeline with a mesh shader may not have dynamic input assembly or vertex input.
  const bool isStatic = !draw.dynamic && draw.state.dynamic.empty();
  return isPlain && isStatic && cornersOf(draw) != 0 && draw.vertices.size() <= kMostVertices;
}

std::vector<uint32_t> indicesOf(const Draw& draw) {
  if (!draw.indices.empty()) return draw.indices;
  std::vector<uint32_t> indices(draw.vertices.size());
  std::iota(indices.begin(), indices.end(), 0);
  return indices;
}

VkDrawMeshTasksIndirectCommandEXT workgroupsOf(const Draw& draw) {
  const uint32_t each = draw.meshing == Meshing::TaskAndMesh ? kMeshletsPerTask : 1;
  return {(meshletsOf(draw) + each - 1) / each, draw.instances, 1};
}

std::string taskShader(const Draw& draw) { return prelude(draw) + std::string(kTask); }

std::string meshShader(const Draw& draw, const VertexFunction& vertex) {
  std::string renamed = define("main", "shadeVertex"), restored = "\n#undef main\n";
  std::string vertexStores = vertex.stores, primitiveStores = storePrimitive(draw);
  for (const BuiltIn& builtIn : kBuiltIns) {
    const std::string name = fmt::format("gl_{}", builtIn.name);
    renamed += fmt::format("{}\n{}", builtIn.declaration, define(name, builtIn.name));
    restored += fmt::format("#undef {}\n", name);
    if (!mentions(vertex.source, name)) continue;
    vertexStores += builtIn.vertexStore;
    primitiveStores += builtIn.primitiveStore;
  }
  const std::string parameters = define("KIND", std::array{"points", "lines", "triangles"}[cornersOf(draw) - 1]) +
                                 define("CORNERS", cornersOf(draw)) + define("PROVOKING", provokingCornerOf(draw)) +
                                 define("VERTICES", draw.vertices.size()) + define("PRIMITIVES", primitivesOf(draw)) +
                                 define("MESHLET_PRIMITIVES", kMeshletPrimitives) +
                                 define("STORE_VERTEX", vertexStores) + define("STORE_PRIMITIVE", primitiveStores);
  const char* perPrimitive =
      draw.perPrimitive.empty() ? "" : "layout(location = 7) perprimitiveEXT out vec4 primitiveTints[];\n";
  return prelude(draw) + renamed + vertex.source + restored + vertexBlock(vertex.source) + vertex.outputs +
         perPrimitive + parameters + std::string(kMesh);
}

}  // namespace swivel::render

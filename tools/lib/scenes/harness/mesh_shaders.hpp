// Draws a list of primitives with mesh shaders. Set 1 holds its vertices and its indices.
#pragma once

#include "tools/lib/scenes/harness/scene.hpp"

namespace swivel::render {

bool fitsMeshShader(const Draw& draw);

// Its own, or else one for each vertex.
std::vector<uint32_t> indicesOf(const Draw& draw);
VkDrawMeshTasksIndirectCommandEXT workgroupsOf(const Draw& draw);

struct VertexFunction {
  // A vertex shader whose inputs and varyings are plain variables.
  std::string source;
  // The arrays for those varyings, and the statements that fill their element `slot`.
  std::string outputs;
  std::string stores;
};

std::string taskShader(const Draw& draw);
std::string meshShader(const Draw& draw, const VertexFunction& vertex);

}  // namespace swivel::render

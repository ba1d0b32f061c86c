#version 460
#extension GL_GOOGLE_include_directive : require
#include "placement.glsl"

layout(location = 0) out vec2 corner;

void main() {
  uint cell = gl_VertexIndex / 4;
  uvec2 at = uvec2(cell % gridSide, cell / gridSide) + uvec2(gl_VertexIndex & 1, gl_VertexIndex >> 1 & 1);
  corner = (vec2(at) - 0.5 * gridSide) * gridSpacing;
}

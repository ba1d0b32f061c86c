#version 460
#extension GL_GOOGLE_include_directive : require
#include "sprite.glsl"

layout(location = 0) out vec2 uv;

void main() {
  uv = vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1);
  gl_Position = vec4(centre + (uv * 2 - 1) * halfSize, 0, 1);
}

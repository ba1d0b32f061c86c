#version 460
#extension GL_GOOGLE_include_directive : require
#include "scene.glsl"

layout(location = 0) out vec3 ray;

void main() {
  vec2 corner = vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1) * 4 - 1;
  ray = vec3(corner / vec2(projection[0][0], projection[1][1]), -1) * mat3(view);
  gl_Position = vec4(corner, 0, 1);
}

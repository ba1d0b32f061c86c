#version 460
#extension GL_GOOGLE_include_directive : require
#include "placement.glsl"

layout(vertices = 4) out;
layout(location = 0) in vec2 corner[];
layout(location = 0) out vec2 controlPoint[];

float levelBetween(int a, int b) {
  vec2 middle = (corner[a] + corner[b]) / 2;
  return 100 / distance(eye, vec3(middle.x, 0, middle.y));
}

void main() {
  controlPoint[gl_InvocationID] = corner[gl_InvocationID];
  if (gl_InvocationID != 0) return;
  gl_TessLevelOuter = float[](levelBetween(0, 2), levelBetween(0, 1), levelBetween(1, 3), levelBetween(2, 3));
  gl_TessLevelInner = float[](levelBetween(0, 3), levelBetween(0, 3));
}

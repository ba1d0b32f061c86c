#version 460
#extension GL_GOOGLE_include_directive : require
#include "screen.glsl"

layout(binding = 0) uniform sampler2D source;

vec3 at(float x, float y) { return texture(source, uv + vec2(x, y) / textureSize(source, 0)).rgb; }

// Sharpens with all eight neighbours.
void main() {
  vec3 corners = at(-1, -1) + at(1, -1) + at(-1, 1) + at(1, 1);
  vec3 sides = at(0, -1) + at(-1, 0) + at(1, 0) + at(0, 1);
  color = vec4(4 * at(0, 0) - 0.5 * sides - 0.25 * corners, 1);
}

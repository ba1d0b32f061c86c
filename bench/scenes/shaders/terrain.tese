#version 460
#extension GL_GOOGLE_include_directive : require
#include "placement.glsl"

layout(quads, fractional_even_spacing) in;
layout(location = 0) in vec2 corner[];
layout(location = 0) out vec3 position;
layout(location = 1) out vec3 normal;
layout(location = 2) out vec2 uv;

void main() {
  uv = mix(mix(corner[0], corner[1], gl_TessCoord.x), mix(corner[2], corner[3], gl_TessCoord.x), gl_TessCoord.y);
  vec2 wave = sin(2 * uv), slope = 2 * cos(2 * uv) * wave.yx;
  position = vec3(uv.x, height * wave.x * wave.y, uv.y);
  normal = vec3(-height * slope.x, 1, -height * slope.y);
  gl_Position = viewProjection * vec4(position, 1);
}

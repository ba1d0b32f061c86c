#version 450
#extension GL_GOOGLE_include_directive : require
#include "frame.glsl"

// Upright, from 0 to 1 across the viewport.
layout(location = 0) out vec2 place;

void main() {
  place = vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1);
  gl_Position = vec4(positionRotation * (2 * place - 1), 0, 1);
}

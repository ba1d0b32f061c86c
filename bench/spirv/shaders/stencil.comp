#version 460
#extension GL_GOOGLE_include_directive : require
#include "buffers.glsl"

layout(local_size_x = 8, local_size_y = 8) in;

void main() {
  const uint kWidth = 512;
  uvec2 at = uvec2(gl_GlobalInvocationID.x % kWidth, gl_GlobalInvocationID.x / kWidth * 8 + gl_GlobalInvocationID.y);
  uint i = at.y * kWidth + at.x;
  target[i] = (source[i - 1] + source[i + 1] + source[i - kWidth] + source[i + kWidth]) / 4;
}

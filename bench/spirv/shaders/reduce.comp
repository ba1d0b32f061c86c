#version 460
#extension GL_GOOGLE_include_directive : require
#include "buffers.glsl"

layout(local_size_x = 256) in;
shared float sums[256];

void main() {
  uint x = gl_LocalInvocationID.x;
  sums[x] = source[gl_GlobalInvocationID.x].x;
  for (uint step = 128; step > 0; step /= 2) {
    barrier();
    if (x < step) sums[x] += sums[x + step];
  }
  if (x == 0) target[gl_WorkGroupID.x].x = sums[0];
}

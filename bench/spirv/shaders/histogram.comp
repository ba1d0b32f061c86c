#version 460
#extension GL_GOOGLE_include_directive : require
#include "buffers.glsl"

layout(local_size_x = 256) in;
shared uint counts[256];

void main() {
  atomicAdd(counts[floatBitsToUint(source[gl_GlobalInvocationID.x].x) >> 8 & 255], 1);
  barrier();
  target[gl_GlobalInvocationID.x].x = counts[gl_LocalInvocationID.x];
}

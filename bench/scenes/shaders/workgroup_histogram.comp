#version 460
#extension GL_GOOGLE_include_directive : require
#include "histogram.glsl"

shared uint ownCounts[256];

void main() {
  ownCounts[gl_LocalInvocationIndex] = 0;
  barrier();
  uint step = gl_NumWorkGroups.x * gl_WorkGroupSize.x;
  for (uint pixel = gl_GlobalInvocationID.x; pixel < pixelCount; pixel += step) atomicAdd(ownCounts[binOf(pixel)], 1);
  barrier();
  atomicAdd(counts[gl_LocalInvocationIndex], ownCounts[gl_LocalInvocationIndex]);
}

#version 460
#extension GL_GOOGLE_include_directive : require
#include "histogram.glsl"

void main() {
  if (gl_GlobalInvocationID.x < pixelCount) atomicAdd(counts[binOf(gl_GlobalInvocationID.x)], 1);
}

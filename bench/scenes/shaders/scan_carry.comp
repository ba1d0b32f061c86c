#version 460
#extension GL_GOOGLE_include_directive : require
#include "scan.glsl"

// Here the totals have been scanned.
void main() {
  if (gl_WorkGroupID.x > 0 && gl_GlobalInvocationID.x < count)
    sums[gl_GlobalInvocationID.x] += totals[gl_WorkGroupID.x - 1];
}

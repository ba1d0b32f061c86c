#version 460
#extension GL_GOOGLE_include_directive : require
#include "scan.glsl"

shared uint partial[kGroupSize];

// Hillis and Steele's inclusive scan of each workgroup's values.
void main() {
  uint local = gl_LocalInvocationID.x;
  uint global = gl_GlobalInvocationID.x;
  partial[local] = global < count ? values[global] : 0;
  barrier();
  for (uint reach = 1; reach < kGroupSize; reach *= 2) {
    uint earlier = local >= reach ? partial[local - reach] : 0;
    barrier();
    partial[local] += earlier;
    barrier();
  }
  if (global < count) sums[global] = partial[local];
  if (local == kGroupSize - 1) totals[gl_WorkGroupID.x] = partial[local];
}

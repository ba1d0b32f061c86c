#version 460
#extension GL_GOOGLE_include_directive : require
#include "buffers.glsl"

layout(local_size_x = 64) in;

void main() { target[gl_GlobalInvocationID.x] = source[gl_GlobalInvocationID.x] * 2 + 1; }

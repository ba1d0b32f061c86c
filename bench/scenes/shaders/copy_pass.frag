#version 460
#extension GL_GOOGLE_include_directive : require
#include "screen.glsl"

layout(binding = 0) uniform sampler2D source;

void main() { color = texelFetch(source, ivec2(gl_FragCoord), 0); }

#version 460
#extension GL_GOOGLE_include_directive : require
#include "surface.glsl"
#include "tone.glsl"

layout(binding = 0) uniform samplerCube sky;

void main() { color = displayed(texture(sky, position - eye).rgb); }

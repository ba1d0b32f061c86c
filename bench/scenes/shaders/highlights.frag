#version 460
#extension GL_GOOGLE_include_directive : require
#include "screen.glsl"

layout(binding = 0) uniform sampler2D scene;

void main() { color = max(texture(scene, uv) - 1, 0); }

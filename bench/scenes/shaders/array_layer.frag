#version 460
#extension GL_GOOGLE_include_directive : require
#include "screen.glsl"

layout(binding = 0) uniform sampler2DArray pictures;
layout(push_constant) uniform Layer { float layer; };

void main() { color = vec4(texture(pictures, vec3(uv, layer)).rgb, 1 / (1 + layer)); }

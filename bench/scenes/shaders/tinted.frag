#version 460
#extension GL_GOOGLE_include_directive : require
#include "screen.glsl"

layout(constant_id = 0) const float kTint = 1;
layout(binding = 0) uniform sampler2D picture;

void main() { color = vec4(texture(picture, uv * (1 + kTint)).rgb * vec3(kTint, 1 - kTint, 0.5), 0.1); }

#version 460
#extension GL_GOOGLE_include_directive : require
#include "surface.glsl"

layout(binding = 0) uniform sampler2D picture;

void main() { color = texture(picture, position.xz * 0.2); }

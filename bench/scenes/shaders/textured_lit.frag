#version 460
#extension GL_GOOGLE_include_directive : require
#include "lights.glsl"
#include "surface.glsl"

layout(binding = 0) uniform sampler2D picture;

void main() { color = vec4(fourLights(texture(picture, uv * 10).rgb, position, normalize(normal), eye), 1); }

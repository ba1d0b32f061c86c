#version 460
#extension GL_GOOGLE_include_directive : require
#include "lights.glsl"
#include "surface.glsl"

void main() { color = vec4(fourLights(vec3(0.9, 0.8, 0.7), position, normalize(normal), eye), 1); }

#version 460
#extension GL_GOOGLE_include_directive : require
#include "screen.glsl"
#include "sprite.glsl"

void main() { color = vec4(tint.rgb * (0.6 + 0.4 * uv.y), tint.a); }

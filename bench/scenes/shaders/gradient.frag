#version 460
#extension GL_GOOGLE_include_directive : require
#include "screen.glsl"

layout(push_constant) uniform Layer { vec4 tint; };

void main() { color = tint * vec4(0.5 + uv, 1.5 - uv.x, 0.5 + uv.y); }

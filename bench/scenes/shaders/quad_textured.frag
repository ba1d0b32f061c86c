#version 460
#extension GL_GOOGLE_include_directive : require
#include "quad_batch.glsl"

void main() { color = texture(picture, uv) * tint; }

#version 460
#extension GL_GOOGLE_include_directive : require
#include "screen.glsl"
#include "tone.glsl"

layout(binding = 0) uniform sampler2D scene;
layout(binding = 1) uniform sampler2D bloom;

void main() {
  float vignette = 1 - dot(uv - 0.5, uv - 0.5) * 1.5;
  color = displayed((texture(scene, uv).rgb + texture(bloom, uv).rgb) * vignette);
}

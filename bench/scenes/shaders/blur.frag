#version 460
#extension GL_GOOGLE_include_directive : require
#include "screen.glsl"

layout(constant_id = 0) const bool kVertical = false;
layout(binding = 0) uniform sampler2D source;

// Nine texels of a Gaussian in five filtered samples.
void main() {
  vec2 texel = (kVertical ? vec2(0, 1) : vec2(1, 0)) / textureSize(source, 0);
  color = 0.227 * texture(source, uv) +
          0.316 * (texture(source, uv - 1.385 * texel) + texture(source, uv + 1.385 * texel)) +
          0.070 * (texture(source, uv - 3.231 * texel) + texture(source, uv + 3.231 * texel));
}

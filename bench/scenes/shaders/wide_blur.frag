#version 460
#extension GL_GOOGLE_include_directive : require
#include "screen.glsl"

layout(binding = 0) uniform sampler2D source;

// One direction of a Gaussian, with each tap between texels.
void main() {
  vec2 step = vec2(1.5, 0.5) / textureSize(source, 0);
  vec4 sum = vec4(0);
  float total = 0;
  for (int tap = -6; tap <= 6; ++tap) {
    float weight = exp(-tap * tap / 18.0);
    sum += weight * texture(source, uv + tap * step);
    total += weight;
  }
  color = sum / total;
}

#version 460
#extension GL_GOOGLE_include_directive : require
#include "surface.glsl"

layout(binding = 0) uniform sampler2D picture;

void main() {
  vec2 at = position.xz;
  color = 0.4 * texture(picture, at * 0.2) + 0.3 * texture(picture, at.yx * 0.31) +
          0.2 * texture(picture, mat2(0.3, 0.3, -0.3, 0.3) * at) + 0.1 * texture(picture, at * 0.83 + 0.5);
}

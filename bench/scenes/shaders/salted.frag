#version 460
#extension GL_GOOGLE_include_directive : require
#include "salt.glsl"
#include "surface.glsl"

layout(binding = 0) uniform sampler2D picture;

void main() {
  float light = 0.2 + max(dot(normalize(normal), normalize(eye - position)), 0);
  color = vec4(texture(picture, uv).rgb * light + kSalt, 1);
}

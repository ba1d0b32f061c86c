#version 460
#extension GL_GOOGLE_include_directive : require
#include "surface.glsl"

layout(binding = 0) uniform sampler2D albedoMap;
layout(binding = 1) uniform sampler2D detailMap;

void main() {
  vec3 detail = texture(detailMap, position.zx * 0.31).rgb;
  color = vec4(texture(albedoMap, position.xz * 0.2).rgb * (0.5 + detail), 1);
}

#version 460
#extension GL_GOOGLE_include_directive : require
#include "surface.glsl"

layout(binding = 0) uniform sampler2D paving;
layout(binding = 1) uniform sampler2DShadow shadowMap;
layout(binding = 2) uniform Sun {
  mat4 viewProjection;
  vec3 place;
} sun;

void main() {
  vec4 clip = sun.viewProjection * vec4(position, 1);
  vec3 at = vec3(clip.xy / clip.w * 0.5 + 0.5, clip.z / clip.w - 0.0005);
  vec2 texel = 1.0 / textureSize(shadowMap, 0);
  float visible = 0;
  for (int y = -1; y <= 1; ++y) {
    for (int x = -1; x <= 1; ++x) visible += texture(shadowMap, at + vec3(vec2(x, y) * texel, 0));
  }
  float direct = max(dot(normalize(normal), normalize(sun.place)), 0) * visible / 9;
  color = vec4(texture(paving, position.xz * 0.15).rgb * (vec3(0.2, 0.25, 0.35) + direct), 1);
}

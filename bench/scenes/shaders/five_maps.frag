#version 460
#extension GL_GOOGLE_include_directive : require
#include "screen.glsl"

layout(binding = 0) uniform sampler2D albedo;
layout(binding = 1) uniform sampler2D normals;
layout(binding = 2) uniform sampler2D roughness;
layout(binding = 3) uniform sampler2D occlusion;
layout(binding = 4) uniform sampler2D emission;

void main() {
  vec2 at = uv * 1.25 - 0.125;
  float light = max(normalize(texture(normals, at).xyz + 0.1).z, 0) * texture(occlusion, at).r;
  vec3 surface = texture(albedo, at).rgb * mix(light, 0.5, texture(roughness, at).g);
  color = vec4(surface + 0.3 * texture(emission, at).rgb, 0.1);
}

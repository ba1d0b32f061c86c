#version 460
#extension GL_GOOGLE_include_directive : require
#include "scene.glsl"

layout(location = 0) in vec3 ray;
layout(location = 0) out vec4 color;

vec3 sky(vec3 direction) {
  float height = max(direction.y, 0);
  vec3 light = mix(vec3(1.0, 0.42, 0.14), vec3(0.52, 0.16, 0.26), smoothstep(0, 0.13, height));
  light = mix(light, vec3(0.02, 0.045, 0.2), smoothstep(0.02, 0.33, height));
  float fromSun = distance(direction, kSun);
  return light + vec3(1.0, 0.5, 0.16) * 0.9 * exp(-11 * fromSun) + vec3(2, 1.7, 1) * (1 - smoothstep(0.03, 0.034, fromSun));
}

void main() {
  vec3 direction = normalize(ray);
  // Where the ray meets a level plane, above or below the eye.
  vec2 level = direction.xz / (abs(direction.y) + 0.004);

  float cloud = smoothstep(0.52, 0.8, texture(noise, level * 0.028 + 0.3).a) * smoothstep(0.03, 0.12, direction.y);
  vec3 above = mix(sky(direction), vec3(0.95, 0.38, 0.33), cloud * 0.6);

  vec2 slope = texture(noise, level * vec2(0.16, 0.42)).rg + texture(noise, level * 0.05).gb - 1;
  vec3 normal = normalize(vec3(slope.x * 0.16, 1, slope.y * 0.3));
  vec3 bounced = reflect(direction, normal);
  float fresnel = pow(1 - abs(dot(direction, normal)), 4);
  vec3 below = mix(kDeepWater, sky(vec3(bounced.x, abs(bounced.y), bounced.z)), 0.1 + 0.6 * fresnel);

  color = vec4(mix(below, above, smoothstep(-0.001, 0.001, direction.y)), 1);
}

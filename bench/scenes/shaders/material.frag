#version 460
#extension GL_GOOGLE_include_directive : require
#include "surface.glsl"
#include "tone.glsl"

layout(binding = 0) uniform samplerCube sky;
layout(binding = 1) uniform sampler2D albedoMap;
layout(binding = 2) uniform sampler2D normalMap;
// Occlusion, roughness and metalness.
layout(binding = 3) uniform sampler2D finishMap;

const float kPi = 3.14159265;
const vec3 kToSun = normalize(vec3(-1, 1, 1));

vec3 bumpedNormal(vec2 at) {
  vec3 n = normalize(normal);
  vec3 tangent = dFdx(position) * dFdy(at).y - dFdy(position) * dFdx(at).y;
  tangent = normalize(tangent - n * dot(n, tangent));
  vec2 slope = texture(normalMap, at).xy - 0.5;
  return normalize(n + 0.6 * (tangent * slope.x + cross(n, tangent) * slope.y));
}

vec3 fresnel(vec3 headOn, float cosine) { return headOn + (1 - headOn) * pow(clamp(1 - cosine, 0, 1), 5); }

// GGX with Smith's masking.
float microfacets(float roughness, float nh, float nv, float nl) {
  float a2 = pow(roughness, 4);
  float spread = nh * nh * (a2 - 1) + 1;
  float k = (roughness + 1) * (roughness + 1) / 8;
  return a2 / (kPi * spread * spread) / (4 * mix(nv, 1, k) * mix(nl, 1, k));
}

void main() {
  vec2 at = uv * vec2(2, 1);
  vec3 albedo = texture(albedoMap, at).rgb;
  vec3 finish = texture(finishMap, at).rgb;
  float roughness = 0.15 + 0.6 * finish.g;
  float metalness = smoothstep(0.4, 0.6, finish.b);
  vec3 n = bumpedNormal(at);
  vec3 v = normalize(eye - position);
  vec3 h = normalize(v + kToSun);
  float nv = max(dot(n, v), 0.001);
  float nl = max(dot(n, kToSun), 0);

  vec3 headOn = mix(vec3(0.04), albedo, metalness);
  vec3 diffuse = albedo * (1 - metalness);
  vec3 direct = (diffuse / kPi + fresnel(headOn, dot(h, v)) * microfacets(roughness, max(dot(n, h), 0), nv, nl)) * nl;
  vec3 ambient = diffuse * textureLod(sky, n, 5).rgb + fresnel(headOn, nv) * textureLod(sky, reflect(-v, n), roughness * 5).rgb;
  color = displayed(3 * direct + ambient * (0.5 + finish.r));
}

#version 460
#extension GL_GOOGLE_include_directive : require
#include "scene.glsl"

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 smoothNormal;
layout(location = 2) in vec2 uv;
layout(location = 0) out vec4 color;

const vec3 kLampLight = vec3(1.0, 0.85, 0.45);

vec3 lit(vec3 albedo, vec3 normal) {
  vec3 sunset = vec3(1.9, 0.95, 0.5) * max(dot(normal, normalize(vec3(-0.85, 0.4, 0.3))), 0);
  vec3 ambient = mix(vec3(0.07, 0.07, 0.15), vec3(0.24, 0.27, 0.5), normal.y * 0.5 + 0.5);
  return albedo * (sunset + ambient);
}

vec3 land(vec3 facet) {
  float grain = texture(noise, position.xz * 0.4).r;
  float grassy = smoothstep(0.78, 0.9, facet.y) * smoothstep(0.35, 0.7, position.y);
  return mix(vec3(0.2, 0.16, 0.16), vec3(0.1, 0.26, 0.06), grassy) * (0.55 + 0.9 * grain);
}

vec3 masonry() {
  vec3 stripe = fract(uv.y * 2.5) < 0.5 ? vec3(0.8, 0.07, 0.06) : vec3(0.95);
  vec2 window = abs(vec2(fract(uv.x + 0.53) - 0.5, fract(uv.y * 2.5) - 0.75));
  return texture(bricks, uv * vec2(2, 1.5)).rgb * (all(lessThan(window, vec2(0.022, 0.1))) ? vec3(0.02) : stripe);
}

vec4 surface() {
  vec3 normal = normalize(smoothNormal);
  // These facets would be lit from the wrong side if derivatives did not stay upright.
  vec3 facet = normalize(cross(dFdy(position), dFdx(position))) * (part.mirrored ? -1 : 1);
  switch (part.material) {
    case kLand: return vec4(lit(land(facet), facet), 1);
    case kMasonry: return vec4(lit(masonry(), normal), 1);
    case kIron: return vec4(lit(vec3(0.06, 0.06, 0.08), facet), 1);
    case kLamp: return vec4(kLampLight * (fract(uv.x * 8) < 0.16 ? 0.06 : 1.8), 1);
    case kRoof: return vec4(lit(vec3(0.55, 0.05, 0.05), normal), 1);
    case kPine: return vec4(lit(vec3(0.03, 0.16, 0.08), facet), 1);
    default: return vec4(kLampLight, 0.5 * pow(max(normal.z, 0), 3) * (1 - uv.y) * (1 - uv.y));
  }
}

void main() {
  color = surface();
  float ripple = texture(noise, gl_FragCoord.xy * vec2(0.002, 0.03)).b;
  if (position.y < 0 || color.a == 0) discard;
  if (part.mirrored) color = vec4(mix(kDeepWater, color.rgb, 0.45), smoothstep(0.1, 0.6, ripple - 0.05 * position.y));
}

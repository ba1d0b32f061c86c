#version 460
#extension GL_GOOGLE_include_directive : require
#include "screen.glsl"

// A floor, with endless rows of balls that melt into rings.
float distanceAt(vec3 p) {
  vec3 q = vec3(mod(p.x + 2, 4) - 2, p.y - 0.9, mod(p.z + 2, 4) - 2);
  float ball = length(q) - 0.7;
  float ring = length(vec2(length(q.xz) - 1.1, q.y)) - 0.16;
  float overlap = max(0.4 - abs(ball - ring), 0);
  return min(min(ball, ring) - overlap * overlap * 0.6, p.y);
}

void main() {
  vec3 origin = vec3(1.4, 2.6, 5);
  vec3 ray = normalize(vec3((uv.x - 0.5) * 16 / 9, 0.22 - uv.y, -1));
  float travelled = 0;
  int steps = 0;
  for (; steps < 48; ++steps) {
    float clearance = distanceAt(origin + ray * travelled);
    if (clearance < 0.002 * travelled || travelled > 40) break;
    travelled += clearance;
  }

  vec3 light = vec3(0.6, 0.75, 0.95) - ray.y;
  if (travelled < 40) {
    vec3 p = origin + ray * travelled;
    vec2 e = vec2(0.01, 0);
    vec3 normal = normalize(vec3(distanceAt(p + e.xyy), distanceAt(p + e.yxy), distanceAt(p + e.yyx)) - distanceAt(p));
    vec3 surface = vec3(1, 0.7, 0.4) * (0.25 + max(dot(normal, vec3(0.48, 0.8, 0.36)), 0)) * (1 - steps / 64.0);
    light = mix(surface, light, travelled / 40);
  }
  color = vec4(light, 1);
}

#version 460
#extension GL_GOOGLE_include_directive : require
#include "ray_pipeline_surface.glsl"

void main() {
  ivec2 tile = ivec2(floor(hitPosition().xz / 2));
  bool isPolished = ((tile.x ^ tile.y) & 1) == 0;
  shade(albedo.rgb * (isPolished ? 0.6 : 1), vec3(0, 1, 0), isPolished ? albedo.a : 0);
}

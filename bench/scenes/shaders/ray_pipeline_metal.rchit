#version 460
#extension GL_GOOGLE_include_directive : require
#include "ray_pipeline_surface.glsl"

void main() {
  vec3 normal = meshNormal();
  shade(albedo.rgb, normal, mix(albedo.a, 1, pow(1 - min(abs(dot(normal, gl_WorldRayDirectionEXT)), 0.999), 5)));
}

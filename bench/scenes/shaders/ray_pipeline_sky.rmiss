#version 460
#extension GL_GOOGLE_include_directive : require
#include "ray_pipeline.glsl"

layout(location = 0) rayPayloadInEXT Path path;

void main() {
  path.light = mix(vec3(0.8, 0.85, 0.9), vec3(0.2, 0.4, 0.8), abs(gl_WorldRayDirectionEXT.y));
  path.weight = vec3(0);
}

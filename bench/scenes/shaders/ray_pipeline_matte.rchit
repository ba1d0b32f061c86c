#version 460
#extension GL_GOOGLE_include_directive : require
#include "ray_pipeline_surface.glsl"

void main() { shade(albedo.rgb, meshNormal(), 0); }

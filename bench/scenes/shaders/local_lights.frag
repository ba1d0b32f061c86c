#version 460
#extension GL_GOOGLE_include_directive : require
#include "lights.glsl"
#include "screen.glsl"

layout(binding = 1, input_attachment_index = 1) uniform subpassInput albedos;
layout(binding = 2, input_attachment_index = 2) uniform subpassInput normals;
layout(binding = 3, input_attachment_index = 3) uniform subpassInput positions;

const vec3 kEye = vec3(4, 7, 11);

void main() {
  color = vec4(fourLights(subpassLoad(albedos).rgb, subpassLoad(positions).xyz, subpassLoad(normals).xyz, kEye), 1);
}

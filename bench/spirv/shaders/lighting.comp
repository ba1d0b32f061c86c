#version 460
#extension GL_GOOGLE_include_directive : require
#include "buffers.glsl"

layout(local_size_x = 64) in;
layout(push_constant) uniform Scene { mat4 view; vec4 lights[4]; vec4 colours[4]; };

vec3 shade(vec3 position, vec3 normal, vec4 light, vec4 colour) {
  vec3 toLight = light.xyz - position;
  float falloff = 1 / (1 + dot(toLight, toLight) * light.w);
  toLight = normalize(toLight);
  float diffuse = max(dot(normal, toLight), 0);
  float specular = pow(max(dot(normal, normalize(toLight - normalize(position))), 0), colour.a + 8);
  return colour.rgb * falloff * (diffuse + specular);
}

void main() {
  vec4 point = source[gl_GlobalInvocationID.x];
  vec3 position = (view * vec4(point.xyz, 1)).xyz + 1;
  vec3 normal = vec3(sin(point.w), cos(point.w), 0);
  vec3 sum = vec3(0.03);
  for (int i = 0; i < 4; ++i) sum += shade(position, normal, lights[i], colours[i]);
  target[gl_GlobalInvocationID.x] = vec4(pow(sum / (1 + sum), vec3(1 / 2.2)), 1);
}

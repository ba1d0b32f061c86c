#version 460
#extension GL_GOOGLE_include_directive : require
#include "lights.glsl"
#include "screen.glsl"

struct Light {
  vec3 place;
  vec3 intensity;
};

layout(binding = 0) uniform sampler2D albedos;
layout(binding = 1) uniform sampler2D normals;
layout(binding = 2) uniform sampler2D positions;
layout(binding = 3) uniform Lights { Light lights[16]; };

const vec3 kEye = vec3(4, 7, 11);

void main() {
  ivec2 pixel = ivec2(gl_FragCoord);
  vec3 albedo = texelFetch(albedos, pixel, 0).rgb;
  vec3 normal = texelFetch(normals, pixel, 0).xyz;
  vec3 position = texelFetch(positions, pixel, 0).xyz;
  vec3 toEye = normalize(kEye - position);
  vec3 sum = 0.01 * albedo;
  for (int i = 0; i < lights.length(); ++i) {
    sum += pointLight(lights[i].place - position, lights[i].intensity, albedo, normal, toEye);
  }
  color = vec4(sum, 1);
}

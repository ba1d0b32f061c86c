#version 460
#extension GL_GOOGLE_include_directive : require
#include "scene.glsl"

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec2 uv;
layout(location = 0) out vec3 worldPosition;
layout(location = 1) out vec3 worldNormal;
layout(location = 2) out vec2 surfaceUv;

void main() {
  worldPosition = position * part.scale + part.position;
  worldNormal = normal;
  surfaceUv = uv;
  gl_Position = projection * view * vec4(worldPosition * vec3(1, part.mirrored ? -1 : 1, 1), 1);
}

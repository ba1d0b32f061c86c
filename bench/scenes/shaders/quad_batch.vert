#version 460

layout(push_constant) uniform Camera { mat4 toClip; };

layout(location = 0) in vec3 position;
layout(location = 1) in vec2 cornerUv;
layout(location = 2) in vec4 cornerTint;
layout(location = 0) out vec2 uv;
layout(location = 1) out vec4 tint;

void main() {
  uv = cornerUv;
  tint = cornerTint;
  gl_Position = toClip * vec4(position, 1);
}

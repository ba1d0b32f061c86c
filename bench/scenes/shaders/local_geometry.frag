#version 460
#extension GL_GOOGLE_include_directive : require
#include "surface.glsl"

layout(binding = 0) uniform sampler2D paving;
layout(location = 1) out vec4 storedAlbedo;
layout(location = 2) out vec4 storedNormal;
layout(location = 3) out vec4 storedPosition;

void main() {
  color = vec4(0, 0, 0, 1);
  storedAlbedo = texture(paving, position.xz * 0.15);
  storedNormal = vec4(normalize(normal), 0);
  storedPosition = vec4(position, 1);
}

#version 460
#extension GL_GOOGLE_include_directive : require
#include "screen.glsl"
#include "tone.glsl"

layout(input_attachment_index = 0, binding = 0) uniform subpassInputMS light;

// Tone mapping each sample before the average keeps bright edges smooth.
void main() {
  color = vec4(0);
  for (int index = 0; index < 4; ++index) color += displayed(subpassLoad(light, index).rgb) / 4;
}

#version 460
#extension GL_GOOGLE_include_directive : require
#include "screen.glsl"

layout(push_constant) uniform Layer { vec4 tint; };
layout(binding = 0, input_attachment_index = 0) uniform subpassInput below;

void main() {
  vec4 source = tint * vec4(0.5 + uv, 1.5 - uv.x, 0.5 + uv.y);
  vec3 under = subpassLoad(below).rgb;
  vec3 overlaid = mix(2 * source.rgb * under, 1 - 2 * (1 - source.rgb) * (1 - under), greaterThan(under, vec3(0.5)));
  color = vec4(mix(under, overlaid, source.a), 1);
}

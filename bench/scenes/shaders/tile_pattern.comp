#version 460

layout(local_size_x = 8, local_size_y = 8) in;
layout(binding = 0) writeonly buffer Tile { uint texels[]; };
layout(push_constant) uniform Ripple {
  vec4 tint;
  float frequency;
};

// Rings in a square of 32x32 texels.
void main() {
  const float wave = 0.5 + 0.5 * cos(frequency * distance(vec2(gl_GlobalInvocationID.xy), vec2(15.5)));
  texels[32 * gl_GlobalInvocationID.y + gl_GlobalInvocationID.x] = packUnorm4x8(vec4(wave * tint.rgb, 1));
}

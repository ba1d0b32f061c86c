#version 460

layout(constant_id = 0) const float kShift = 0;
layout(location = 0) out vec2 uv;

// A triangle of a few dozen pixels, in a place of its own.
void main() {
  uv = vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1);
  gl_Position = vec4(uv * 0.6 + 1.4 * vec2(kShift, fract(7 * kShift)) - 1, 0, 1);
}

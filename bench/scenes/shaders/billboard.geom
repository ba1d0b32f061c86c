#version 460

layout(points) in;
layout(triangle_strip, max_vertices = 4) out;
layout(push_constant) uniform Billboard { vec2 halfSize; };
layout(location = 0) in vec4 tint[];
layout(location = 0) out vec4 color;

void main() {
  for (int corner = 0; corner < 4; ++corner) {
    vec2 side = vec2(corner & 1, corner >> 1);
    color = tint[0] * (0.7 + 0.3 * side.y);
    gl_Position = gl_in[0].gl_Position + vec4((side * 2 - 1) * halfSize, 0, 0);
    EmitVertex();
  }
}

layout(location = 0) in dvec3 position;
layout(location = 0, xfb_buffer = 1, xfb_offset = 8) out Captured { dvec2 wide; float list[2]; } captured;
out float gl_ClipDistance[2];
void main() {
  gl_Position = vec4(position, gl_InstanceIndex);
  gl_ClipDistance[gl_VertexIndex] = gl_PointSize = 1;
  captured.list[gl_VertexIndex] = gl_Position.y;
}

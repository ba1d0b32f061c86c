layout(triangles, invocations = 2) in;
layout(points, max_vertices = 4) out;
layout(location = 0) in vec2 given[];
layout(location = 0, stream = 1) out vec2 copies[3];
void main() {
  copies = given;
  EmitStreamVertex(1);
  gl_Position = gl_in[gl_InvocationID].gl_Position;
  gl_Layer = gl_PrimitiveIDIn;
  EmitVertex();
  EndPrimitive();
}

layout(vertices = 20) out;
layout(location = 0) in vec2 given[];
layout(location = 0) out vec2 passed[];
layout(location = 1) patch out int perPatch[2];
void main() {
  passed[gl_InvocationID] = given[gl_PrimitiveID];
  gl_out[gl_InvocationID].gl_Position = gl_in[1].gl_Position;
  barrier();
  gl_TessLevelOuter[perPatch[gl_InvocationID]++] = passed[2].y;
}

layout(location = 0, component = 2) noperspective in vec2 pairs[2];
layout(location = 2) in Block { centroid mat2 matrix; flat u64vec3 wide; sample float16_t half_; };
layout(location = 0, index = 0) out vec4 color;
layout(location = 0, index = 1) out vec4 second;
void main() {
  if (gl_FrontFacing) demote;
  color = vec4(interpolateAtOffset(pairs[gl_SampleID], gl_PointCoord), fwidth(interpolateAtSample(matrix[1], 2)));
  if (helperInvocationEXT() && wide.z > 0) discard;
  second = dFdxCoarse(gl_FragCoord) * half_;
  gl_FragDepth = gl_ClipDistance[1];
  gl_SampleMask[0] = gl_SampleMaskIn[0];
}

layout(push_constant) uniform Placement {
  mat4 viewProjection;
  vec3 eye;
  layout(offset = 80) uint gridSide;
  float gridSpacing;
  float scale;
  float height;
};

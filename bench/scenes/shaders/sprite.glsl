layout(push_constant) uniform Sprite {
  vec2 centre;
  vec2 halfSize;
  vec4 tint;
};

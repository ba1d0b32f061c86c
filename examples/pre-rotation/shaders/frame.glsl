// Each matrix rotates from upright to native space. A correct application gives the same one three times.
layout(push_constant) uniform Frame {
  mat2 positionRotation;
  mat2 fragCoordRotation;
  mat2 derivativeRotation;
  // Where the upright top left corner lies in the framebuffer.
  vec2 pivot;
  float seconds;
  // Upright width over height.
  float aspect;
};

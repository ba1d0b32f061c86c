#version 460

layout(local_size_x = 8, local_size_y = 8) in;
layout(binding = 0, rgba8) readonly uniform image2D source;
layout(binding = 1, rgba8) writeonly uniform image2D target;

// An unsharp mask, from a 3x3 binomial blur.
void main() {
  ivec2 pixel = ivec2(gl_GlobalInvocationID.xy);
  ivec2 last = imageSize(source) - 1;
  if (any(greaterThan(pixel, last))) return;
  vec4 blurred = vec4(0);
  for (int y = -1; y <= 1; ++y) {
    for (int x = -1; x <= 1; ++x)
      blurred += imageLoad(source, clamp(pixel + ivec2(x, y), ivec2(0), last)) * ((2 - abs(x)) * (2 - abs(y)) / 16.0);
  }
  imageStore(target, pixel, mix(blurred, imageLoad(source, pixel), 3.0));
}

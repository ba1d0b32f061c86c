#version 460

const uint kTile = 16;
layout(local_size_x = kTile, local_size_y = kTile) in;
layout(binding = 0) readonly buffer Left { float left[]; };
layout(binding = 1) readonly buffer Right { float right[]; };
layout(binding = 2) writeonly buffer Product { float product[]; };
layout(push_constant) uniform Shape { uint size; };

shared float leftTile[kTile][kTile];
shared float rightTile[kTile][kTile];

void main() {
  uvec2 local = gl_LocalInvocationID.xy;
  uvec2 global = gl_GlobalInvocationID.xy;
  float sum = 0;
  for (uint start = 0; start < size; start += kTile) {
    leftTile[local.y][local.x] = left[global.y * size + start + local.x];
    rightTile[local.y][local.x] = right[(start + local.y) * size + global.x];
    barrier();
    for (uint k = 0; k < kTile; ++k) sum += leftTile[local.y][k] * rightTile[k][local.x];
    barrier();
  }
  product[global.y * size + global.x] = sum;
}

#version 460

// 32 weights of four bits, with a scale and a bias as halves.
struct Block {
  uint scaleAndBias;
  uint nibbles[4];
};

const uint kGroupSize = 32;
layout(local_size_x = kGroupSize) in;
layout(binding = 0) readonly buffer Matrix { Block blocks[]; };
layout(binding = 1) readonly buffer Vector { vec4 vector[]; };
layout(binding = 2) writeonly buffer Product { float product[]; };
layout(push_constant) uniform Shape { uint blocksInRow; };

shared float partial[kGroupSize];

// A workgroup has a row, and an invocation eight weights at a time.
void main() {
  uint local = gl_LocalInvocationID.x;
  float sum = 0;
  for (uint word = local; word < 4 * blocksInRow; word += kGroupSize) {
    uint block = gl_WorkGroupID.x * blocksInRow + word / 4;
    vec2 scaleAndBias = unpackHalf2x16(blocks[block].scaleAndBias);
    uvec4 bytes = uvec4(blocks[block].nibbles[word % 4]) >> uvec4(0, 8, 16, 24);
    sum += dot(vec4(bytes & 15) * scaleAndBias.x + scaleAndBias.y, vector[2 * word]);
    sum += dot(vec4(bytes >> 4 & 15) * scaleAndBias.x + scaleAndBias.y, vector[2 * word + 1]);
  }
  partial[local] = sum;
  barrier();
  for (uint reach = kGroupSize / 2; reach > 0; reach /= 2) {
    if (local < reach) partial[local] += partial[local + reach];
    barrier();
  }
  if (local == 0) product[gl_WorkGroupID.x] = partial[0];
}

layout(local_size_x = 32) in;
struct Item { mat2x3 matrix; uint64_t wide; };
layout(binding = 0, row_major) coherent buffer Data { uint total; float sum; Item items[]; } data[2];
layout(binding = 1) uniform Fixed { Item item; };
layout(binding = 6) uniform Inline { uint small; };
layout(push_constant) uniform Pushed { uint indices[4]; };
shared Item common_[3];
shared int counter;
void main() {
  const uint x = gl_GlobalInvocationID.x;
  common_[x] = data[x].items[indices[x]];
  barrier();
  data[0].items[atomicAdd(counter, 1)] = item;
  if (small > 0) data[1].items[0] = common_[1];
  atomicMax(data[1].items[x].wide, atomicCompSwap(data[x].total, x, data[x].items.length()));
  memoryBarrierBuffer();
  atomicAdd(data[0].sum, data[1].items[x].matrix[x].y);
}

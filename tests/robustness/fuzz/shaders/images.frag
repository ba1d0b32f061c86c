layout(binding = 3, r32ui) uniform uimage2DArray words;
layout(binding = 3, r32ui) coherent uniform uimage2DMS samples;
layout(binding = 5, r32ui) uniform uimageBuffer texels;
layout(binding = 3, input_attachment_index = 0) uniform usubpassInput before;
layout(location = 0) flat in ivec3 at;
void main() {
  imageStore(words, at, imageLoad(samples, at.xy, imageSamples(samples)) + subpassLoad(before));
  imageAtomicExchange(texels, at.x, imageAtomicAdd(words, imageSize(words) - at, 1));
}

// Copies one sample of each texel in a rectangle to a buffer. Vulkan has no command that does.
#version 450

layout(local_size_x = 8, local_size_y = 8) in;

#ifdef FLOAT
layout(binding = 0) uniform sampler2DMS source;
#define BITS_OF floatBitsToUint
#else
layout(binding = 0) uniform usampler2DMS source;
#define BITS_OF uvec4
#endif

layout(binding = 1) writeonly buffer Destination { uint words[]; };

layout(push_constant) uniform Constants {
  ivec2 corner;
  ivec2 size;
  int sampleIndex;
  int channelCount;
};

void main() {
  const ivec2 at = ivec2(gl_GlobalInvocationID.xy);
  if (any(greaterThanEqual(at, size))) return;
  const uvec4 texel = BITS_OF(texelFetch(source, corner + at, sampleIndex));
  for (int channel = 0; channel < channelCount; ++channel) {
    words[(at.y * size.x + at.x) * channelCount + channel] = texel[channel];
  }
}

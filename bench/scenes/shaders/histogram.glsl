layout(local_size_x = 256) in;
layout(binding = 0) readonly buffer Pixels { uint pixels[]; };
layout(binding = 1) buffer Histogram { uint counts[256]; };
layout(push_constant) uniform Shape { uint pixelCount; };

uint binOf(uint pixel) { return pixels[pixel] & 255; }

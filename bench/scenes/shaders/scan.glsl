const uint kGroupSize = 256;
layout(local_size_x = kGroupSize) in;
layout(binding = 0) readonly buffer Values { uint values[]; };
layout(binding = 1) buffer Sums { uint sums[]; };
layout(binding = 2) buffer Totals { uint totals[]; };
layout(push_constant) uniform Shape { uint count; };

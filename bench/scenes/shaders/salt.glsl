// 2^-20. The benchmark changes its mantissa for each pipeline, so that no cache can know the shader.
const float kSalt = 0.00000095367431640625;

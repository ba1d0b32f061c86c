// 2^-60. The benchmark changes its mantissa for each pipeline, so that no cache can know the shader.
const float kSalt = 8.673617379884035e-19;

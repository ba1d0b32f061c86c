layout(binding = 0) uniform Camera {
  mat4 view;
  mat4 projection;
  vec3 eye;
};
layout(binding = 1) uniform sampler2D noise;
layout(binding = 2) uniform sampler2D bricks;

const uint kLand = 0, kMasonry = 1, kIron = 2, kLamp = 3, kRoof = 4, kPine = 5, kBeam = 6;
layout(push_constant) uniform Part {
  vec3 position;
  float scale;
  uint material;
  bool mirrored;
} part;

const vec3 kSun = normalize(vec3(-0.2, 0.055, -1));
const vec3 kDeepWater = vec3(0.008, 0.035, 0.085);

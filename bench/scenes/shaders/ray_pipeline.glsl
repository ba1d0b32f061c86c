// What the shaders of the ray-pipeline scene share.
#extension GL_EXT_ray_tracing : require

struct Path {
  vec3 light;
  // What the next ray's light is multiplied by, or zero if there is none.
  vec3 weight;
  vec3 origin;
  vec3 direction;
};

layout(binding = 0) uniform accelerationStructureEXT world;
const vec3 kSun = vec3(0.48, 0.8, 0.36);

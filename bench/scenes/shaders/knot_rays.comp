#version 460
#extension GL_EXT_ray_query : require

// A primary ray for each pixel, and then a shadow ray, or two bounces in random directions.
layout(constant_id = 0) const bool kBounces = false;
layout(local_size_x = 8, local_size_y = 8) in;

struct Vertex {
  float position[3];
  float normal[3];
  float uv[2];
};

layout(binding = 0) uniform accelerationStructureEXT scene;
layout(binding = 1) readonly buffer Vertices { Vertex vertices[]; };
layout(binding = 2) readonly buffer Indices { uint indices[]; };
layout(binding = 3) writeonly buffer Pixels { uint pixels[]; };
layout(push_constant) uniform Push { uvec2 size; };

const vec3 kEye = vec3(0, 6.5, 7.5);
const vec3 kLight = normalize(vec3(0.6, 0.7, 0.3));
const vec3 kSky = vec3(0.7, 0.8, 1);

vec3 normalOf(uint corner) {
  uint index = indices[corner];
  return vec3(vertices[index].normal[0], vertices[index].normal[1], vertices[index].normal[2]);
}

// Moves `point` to just before the hit.
bool findSurface(inout vec3 point, vec3 direction, out vec3 normal) {
  rayQueryEXT query;
  rayQueryInitializeEXT(query, scene, gl_RayFlagsOpaqueEXT, 0xff, point, 1e-3, direction, 1e3);
  while (rayQueryProceedEXT(query)) {
  }
  if (rayQueryGetIntersectionTypeEXT(query, true) == gl_RayQueryCommittedIntersectionNoneEXT) return false;
  uint first = 3 * rayQueryGetIntersectionPrimitiveIndexEXT(query, true);
  vec2 weights = rayQueryGetIntersectionBarycentricsEXT(query, true);
  normal = normalize(normalOf(first) * (1 - weights.x - weights.y) + normalOf(first + 1) * weights.x +
                     normalOf(first + 2) * weights.y);
  point += direction * (rayQueryGetIntersectionTEXT(query, true) - 0.01);
  return true;
}

bool isLit(vec3 point) {
  rayQueryEXT query;
  rayQueryInitializeEXT(query, scene, gl_RayFlagsOpaqueEXT | gl_RayFlagsTerminateOnFirstHitEXT, 0xff, point, 1e-3,
                        kLight, 1e3);
  while (rayQueryProceedEXT(query)) {
  }
  return rayQueryGetIntersectionTypeEXT(query, true) == gl_RayQueryCommittedIntersectionNoneEXT;
}

vec3 anyDirection(inout uint state) {
  state = (state ^ state >> 15) * 747796405u + 2891336453u;
  state = (state ^ state >> 13) * 277803737u;
  return normalize(unpackSnorm4x8(state).yzw + 1e-3);
}

vec3 shade(vec3 direction, uint seed) {
  vec3 point = kEye, normal;
  if (!findSurface(point, direction, normal)) return kSky;
  vec3 albedo = 0.7 + 0.25 * normal.xzy;
  if (!kBounces) return albedo * (0.2 + (isLit(point) ? 0.8 * max(dot(normal, kLight), 0) : 0));
  for (int bounce = 0; bounce < 2; ++bounce) {
    if (!findSurface(point, normalize(normal * 1.01 + anyDirection(seed)), normal)) return albedo * kSky;
    albedo *= 0.5;
  }
  return vec3(0);
}

void main() {
  uvec2 pixel = gl_GlobalInvocationID.xy;
  if (any(greaterThanEqual(pixel, size))) return;
  vec2 place = vec2(pixel) / vec2(size) - 0.5;
  vec3 ahead = normalize(vec3(0, 0.2, 0) - kEye), right = vec3(1, 0, 0);
  uint index = pixel.y * size.x + pixel.x;
  vec3 direction = ahead + right * 1.2 * place.x + cross(ahead, right) * 0.675 * place.y;
  pixels[index] = packUnorm4x8(vec4(shade(direction, index), 1));
}

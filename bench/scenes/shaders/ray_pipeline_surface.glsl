// What the closest-hit shaders of the ray-pipeline scene share.
#extension GL_EXT_scalar_block_layout : require
#include "ray_pipeline.glsl"

struct Vertex {
  vec3 position, normal;
  vec2 uv;
};
layout(binding = 2, scalar) readonly buffer Vertices { Vertex vertices[]; };
layout(binding = 3) readonly buffer Indices { uint indices[]; };
layout(shaderRecordEXT) buffer Material { vec4 albedo; };
layout(location = 0) rayPayloadInEXT Path path;
layout(location = 1) rayPayloadEXT float sunlight;
hitAttributeEXT vec2 weights;

vec3 hitPosition() { return gl_WorldRayOriginEXT + gl_HitTEXT * gl_WorldRayDirectionEXT; }

vec3 meshNormal() {
  uint first = 3 * gl_PrimitiveID;
  vec3 normal = (1 - weights.x - weights.y) * vertices[indices[first]].normal +
                weights.x * vertices[indices[first + 1]].normal + weights.y * vertices[indices[first + 2]].normal;
  return normalize(mat3(gl_ObjectToWorldEXT) * normal);
}

// The share `gloss` of the light comes from the reflected ray.
void shade(vec3 color, vec3 normal, float gloss) {
  path.origin = hitPosition() + 0.01 * normal;
  sunlight = 0;
  if (dot(normal, kSun) > 0) {
    traceRayEXT(world, gl_RayFlagsTerminateOnFirstHitEXT | gl_RayFlagsSkipClosestHitShaderEXT, 0xff, 0, 0, 1,
                path.origin, 0, kSun, 100, 1);
  }
  path.light = (1 - gloss) * color * (0.25 + sunlight * dot(normal, kSun));
  path.weight = gloss * color;
  path.direction = reflect(gl_WorldRayDirectionEXT, normal);
}

#extension GL_EXT_mesh_shader : require
#include "placement.glsl"

const uint kMeshletsPerTask = 32;

struct Meshlet {
  vec3 center;
  float radius;
  vec3 coneAxis;
  float coneCutoff;
  uint firstVertex, firstTriangle, vertexCount, triangleCount;
};
layout(binding = 0) readonly buffer Meshlets { Meshlet meshlets[]; };

struct Payload {
  uint meshlets[kMeshletsPerTask];
};
taskPayloadSharedEXT Payload payload;

#version 460
#extension GL_GOOGLE_include_directive : require
#extension GL_ARB_fragment_shader_interlock : require
#include "nearest_layers.glsl"
#include "surface.glsl"

layout(pixel_interlock_ordered) in;

void main() {
  uvec3 shade = uvec3((0.5 + 0.5 * normalize(normal)) * vec3(31, 63, 31));
  uint layer = uint(gl_FragCoord.w * 65535) << 16 | shade.r << 11 | shade.g << 5 | shade.b;
  beginInvocationInterlockARB();
  uvec4 layers = imageLoad(nearestLayers, ivec2(gl_FragCoord));
  for (int i = 0; i < 4; ++i) {
    uint nearer = max(layer, layers[i]);
    layer = min(layer, layers[i]);
    layers[i] = nearer;
  }
  imageStore(nearestLayers, ivec2(gl_FragCoord), layers);
  endInvocationInterlockARB();
}

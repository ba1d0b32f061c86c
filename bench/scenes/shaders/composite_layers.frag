#version 460
#extension GL_GOOGLE_include_directive : require
#include "nearest_layers.glsl"
#include "screen.glsl"

// Leaves the layers empty for the next frame.
void main() {
  uvec4 layers = imageLoad(nearestLayers, ivec2(gl_FragCoord));
  imageStore(nearestLayers, ivec2(gl_FragCoord), uvec4(0));
  color = vec4(0.05, 0.06, 0.1, 1);
  for (int i = 3; i >= 0; --i) {
    vec3 shade = vec3(uvec3(layers[i]) >> uvec3(11, 5, 0) & uvec3(31, 63, 31)) / vec3(31, 63, 31);
    color.rgb = mix(color.rgb, shade, layers[i] == 0 ? 0 : 0.4);
  }
}

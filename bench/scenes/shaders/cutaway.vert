#version 460
#extension GL_GOOGLE_include_directive : require
#include "place_vertex.glsl"

void main() {
  placeVertex();
  gl_ClipDistance[0] = 0.1 * scale - worldPosition.y;
}

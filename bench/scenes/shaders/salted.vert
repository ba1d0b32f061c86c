#version 460
#extension GL_GOOGLE_include_directive : require
#include "place_vertex.glsl"
#include "salt.glsl"

void main() {
  placeVertex();
  worldPosition.y += kSalt;
}

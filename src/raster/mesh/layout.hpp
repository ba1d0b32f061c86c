#pragma once

#include "raster/routines/items.hpp"

namespace swivel::raster {

// Of each primitive that a mesh shader makes.
uint32_t cornersOfMesh(const shader::ShaderInfo& mesh);
// The first of the items that hold a primitive's vertex indices.
uint32_t firstIndexItem(uint32_t corners);

// The records that a mesh workgroup writes.
struct MeshLayout {
  explicit MeshLayout(const shader::ShaderInfo& mesh);

  // It also has room for the per-primitive items that the rasteriser takes from a provoking vertex.
  ItemLayout vertices;
  ItemLayout primitives;
};

}  // namespace swivel::raster

// What follows the last shader stage before rasterisation ("Fixed-Function Vertex Post-Processing").
#pragma once

#include "raster/routines/keys.hpp"

namespace swivel::raster {

// Writes the ScreenVertex and the ClipVertices at `position` of the routine's VertexList.
void project(const ProjectionKey& key, const ItemValues& values, ir::UInt position);

// Emits a routine that does so for a VertexList whose vertices are already shaded, in records.
void buildProjection(const ProjectionKey& key, const ItemLayout& records);

}  // namespace swivel::raster

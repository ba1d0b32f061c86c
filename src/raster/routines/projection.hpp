// What follows the last shader stage before rasterisation ("Fixed-Function Vertex Post-Processing").
#pragma once

#include "jit/routine.hpp"
#include "raster/routines/keys.hpp"

namespace swivel::raster {

// Writes the ScreenVertex and ClipVertex records at `position` of the routine's VertexList.
void project(const ProjectionKey& key, const ItemValues& values, ir::UInt position);

// The same for a VertexList whose vertices are already shaded, in records. It lives as long as `owner`.
jit::RoutinePtr projectionRoutine(const ProjectionKey& key, const ItemLayout& records, const shader::Shader& owner);

}  // namespace swivel::raster

#pragma once

#include "jit/routine.hpp"
#include "raster/routines/keys.hpp"

namespace swivel::raster {

// Fetches, shades and projects a VertexList.
jit::RoutinePtr vertexRoutine(const VertexKey& key, const shader::Shader& shader, const texture::Bindings& bound);

}  // namespace swivel::raster

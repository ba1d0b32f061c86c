#pragma once

#include "raster/routines/keys.hpp"
#include "shader/exec/routine.hpp"

namespace swivel::raster {

// Fetches, shades and projects a VertexList. `specialization` is the shader's specializationKey() for `bound`.
shader::RoutinePtr vertexRoutine(const VertexKey& key, const shader::Shader& shader, const shader::Bindings& bound,
                                 Digest specialization);

}  // namespace swivel::raster

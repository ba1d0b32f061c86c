#pragma once

#include "raster/routines/keys.hpp"

namespace swivel::raster {

// Emits the routine that fetches, shades and projects a VertexList.
void buildVertices(const VertexKey& key, const shader::Shader& shader, const texture::Bindings& bound);

}  // namespace swivel::raster

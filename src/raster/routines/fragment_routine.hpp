// Emits the routines that run over a WorkList.
#pragma once

#include "raster/routines/keys.hpp"

namespace swivel::raster {

// Tests, shades and blends.
void buildFragments(const FragmentKey& key, const shader::Shader& shader, const texture::Bindings& bound);
// Only tests, and records each sample's primitive in the visibility buffer.
void buildVisibility(const VisibilityKey& key);

}  // namespace swivel::raster

// The routines that run over a WorkList.
#pragma once

#include "jit/routine.hpp"
#include "raster/routines/keys.hpp"

namespace swivel::raster {

// Tests, shades and blends.
jit::RoutinePtr fragmentRoutine(const FragmentKey& key, const shader::Shader& shader, const texture::Bindings& bound);

// Only tests, and records each sample's primitive in the visibility buffer. It lives as long as `owner`.
jit::RoutinePtr visibilityRoutine(const VisibilityKey& key, const shader::Shader& owner);

// These emit the same two into the current builder.
void buildFragments(const FragmentKey& key, const shader::Shader& shader, const texture::Bindings& bound);
void buildVisibility(const VisibilityKey& key);

}  // namespace swivel::raster

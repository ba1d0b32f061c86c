// The routines that run over a WorkList.
#pragma once

#include "raster/routines/keys.hpp"
#include "shader/exec/routine.hpp"

namespace swivel::raster {

// Tests, shades and blends. `specialization` is the shader's specializationKey() for `bound`.
shader::RoutinePtr fragmentRoutine(const FragmentKey& key, const shader::Shader& shader, const shader::Bindings& bound,
                                   Digest specialization);

// Only tests, and notes which primitive each sample shows.
shader::RoutinePtr visibilityRoutine(const VisibilityKey& key);

// These emit the same two into the current builder.
void buildFragments(const FragmentKey& key, const shader::Shader& shader, const shader::Bindings& bound);
void buildVisibility(const VisibilityKey& key);

}  // namespace swivel::raster

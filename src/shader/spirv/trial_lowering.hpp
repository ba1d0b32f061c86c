#pragma once

#include "shader/spirv/usage.hpp"

namespace swivel::shader::spirv {

// Lowers the shader once and throws the result away, so that what cannot be lowered is refused when its pipeline is
// created and not when it is first used. Throws ShaderError. Shaders that passed are remembered by their digest.
void trialLower(const Module& module, const Usage& usage);

}  // namespace swivel::shader::spirv

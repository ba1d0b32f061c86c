#pragma once

#include "base/hash.hpp"
#include "shader/spirv/instruction.hpp"

namespace swivel::shader::spirv {

// Throws ShaderError if the module is malformed or declares a capability that is not supported. Modules that passed
// are remembered by `digest`.
void validate(Words words, Digest digest);

}  // namespace swivel::shader::spirv

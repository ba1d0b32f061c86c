#pragma once

#include "base/hash.hpp"
#include "shader/spirv/instruction.hpp"

namespace swivel::shader::spirv {

// The module in the host's byte order, without its debug and non-semantic instructions. Throws ShaderError if what is
// left is malformed, or declares something that is not supported. Modules that passed are remembered by `digest`.
std::vector<uint32_t> validate(Words words, Digest digest);

}  // namespace swivel::shader::spirv

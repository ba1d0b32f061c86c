#pragma once

#include "shader/spirv/usage.hpp"

namespace swivel::shader::spirv {

// For a fragment shader. `source` is the module as the application gave it, with its names.
std::shared_ptr<const Symbols> findSymbols(const ShaderSource& source, const Module& module, const Usage& usage);

}  // namespace swivel::shader::spirv

// Finds unsupported capabilities and extensions. The module may be malformed, or newer than the validator.
#pragma once

#include <spirv-tools/libspirv.h>

#include <string>

#include "shader/spirv/instruction.hpp"

namespace swivel::shader::spirv {

// Throws ShaderError, with the name of the first capability that is not supported.
void checkCapabilities(Words module, spv_const_context context);

// Their names, for a message; empty if there is none. Declaring one does no harm, as long as nothing needs it.
std::string unsupportedExtensionsOf(Words module);

}  // namespace swivel::shader::spirv

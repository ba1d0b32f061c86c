// The shadows of the cooperative matrix instructions that mix elements.
#pragma once

#include "shader/check/shadow.hpp"
#include "shader/cooperative/distribution.hpp"

namespace swivel::shader::checking {

// What a function makes of elements counts as defined, since it may be there to replace those that are not.
Shadows matrixShadows(const spirv::Operation& operation, const ShadowTable& table, spirv::Subgroup& subgroup,
                      cooperative::Scratch& scratch);

}  // namespace swivel::shader::checking

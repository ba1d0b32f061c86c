// A shader's values, as a trace shows them.
#pragma once

#include "shader/spirv/operation.hpp"
#include "texture/probe/probe.hpp"

namespace swivel::shader::tracing {

// Whether it is made of booleans, numbers and device addresses.
bool isShown(const spirv::Type& type);

// Adds a step's `value`, unless its type is not shown.
void addValue(texture::probe::Fields& fields, const spirv::ValueTable& values, spirv::Id id);

// Such as "(1, 0.5)". Empty unless it is a constant that is short enough to stand for itself.
std::string spellConstant(const spirv::Module& module, spirv::Id id);

}  // namespace swivel::shader::tracing

// The instructions of SPV_NV_cooperative_matrix2 that apply one of the shader's functions to elements.
#pragma once

#include "shader/cooperative/context.hpp"

namespace swivel::shader::cooperative {

// Inlines a function on these arguments, and gives its result.
using InlineCall = FunctionRef<spirv::Scalars(spirv::Id function, std::span<const spirv::Scalars> arguments)>;

spirv::Scalars reduce(const spirv::Operation& operation, Context& context, InlineCall call);
spirv::Scalars applyToElements(const spirv::Operation& operation, Context& context, InlineCall call);

}  // namespace swivel::shader::cooperative

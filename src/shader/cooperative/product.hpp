// OpCooperativeMatrixMulAddKHR.
#pragma once

#include "shader/cooperative/context.hpp"

namespace swivel::shader::cooperative {

spirv::Scalars multiplyAdd(const spirv::Operation& operation, Context& context);

}  // namespace swivel::shader::cooperative

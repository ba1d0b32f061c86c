// Cooperative matrices in SPIR-V. To all other instructions, one is a vector of the invocation's own elements.
#pragma once

#include "shader/cooperative/callbacks.hpp"

namespace swivel::shader::cooperative {

// For OpTypeCooperativeMatrixKHR.
spirv::Type declareMatrix(const spirv::Module& module, const spirv::Instruction& declaration);

// Whether it needs to know that its vectors are matrices.
bool isMatrixInstruction(spv::Op op);
// The function that it applies to elements, or 0.
spirv::Id callbackOf(const spirv::Instruction& instruction);

// Throws ShaderError for a type, a stage or a workgroup size that is not supported.
spirv::Scalars emitMatrixInstruction(const spirv::Operation& operation, Context& context, InlineCall call);

}  // namespace swivel::shader::cooperative

#include "shader/cooperative/instructions.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/errors.hpp"
#include "shader/cooperative/kernels.hpp"
#include "shader/cooperative/memory.hpp"
#include "shader/cooperative/product.hpp"
#include "shader/spirv/conversion.hpp"
#include "shader/subgroup_size.hpp"

namespace swivel::shader::cooperative {
namespace {

using spirv::Module;
using spirv::Operation;
using spirv::Scalars;
using spirv::Type;

enum TypeOperand : uint8_t { kComponent, kScope, kRows, kColumns };

// Types are checked where they are used, since specialisation may leave one with any size in code that cannot run.
void checkType(const Module& module, const Type& matrix) {
  const auto isSupported = [](uint32_t size) { return size != 0 && size % kGranularity == 0 && size <= kMaxDimension; };
  if (!isSupported(matrix.rows) || !isSupported(matrix.columns)) {
    throw ShaderError(fmt::format("cooperative matrix %{} is {}x{}, but each size must be a multiple of {}, up to {}",
                                  matrix.id, matrix.rows, matrix.columns, kGranularity, kMaxDimension));
  }
  if (matrix.element->bits > 32)
    throw ShaderError(fmt::format("cooperative matrix %{} has 64-bit components, which are not supported", matrix.id));
  if (module.constant(module.definition(matrix.id)[kScope]) != spv::ScopeSubgroup)
    throw ShaderError(fmt::format("cooperative matrix %{} must have subgroup scope", matrix.id));
}

void checkSupport(const Operation& operation) {
  const Module& module = operation.module();
  if (module.model() != spv::ExecutionModelGLCompute) throw ShaderError("cooperative matrices are for compute shaders");
  const auto [width, height, depth] = module.workgroupSize();
  if (width * height * depth % subgroupSize() != 0) {
    throw ShaderError(
        fmt::format("cooperative matrices need full subgroups of {} invocations, but the workgroup has {}",
                    subgroupSize(), width * height * depth));
  }
  checkType(module, operation.op() == spv::OpCooperativeMatrixStoreKHR ? operation.operandType(1) : operation.type());
  const size_t factors = operation.op() == spv::OpCooperativeMatrixMulAddKHR ? 2
                         : accessesMatrix(operation.op())                    ? 0
                                                                             : 1;
  for (size_t i = 0; i < factors; ++i) checkType(module, operation.operandType(i));
}

// GLSL compilers let the result have another component type.
Scalars transpose(const Operation& operation, Context& context) {
  Type converted = operation.operandType(0);
  converted.element = operation.type().element;
  return transposed(converted, spirv::convertComponents(operation), context.subgroup, context.scratch);
}

}  // namespace

Type declareMatrix(const Module& module, const spirv::Instruction& declaration) {
  const auto rows = uint32_t(module.constant(declaration[kRows]));
  const auto columns = uint32_t(module.constant(declaration[kColumns]));
  const uint32_t elements = std::min(rows, kMaxDimension) * std::min(columns, kMaxDimension);
  return {.kind = Type::Kind::Vector,
          .element = &module.type(declaration[kComponent]),
          .length = std::max(elements / subgroupSize(), 1U),
          .rows = rows,
          .columns = columns};
}

bool isMatrixInstruction(spv::Op op) {
  return accessesMatrix(op) || op == spv::OpCooperativeMatrixMulAddKHR || op == spv::OpCooperativeMatrixTransposeNV ||
         op == spv::OpCooperativeMatrixReduceNV || op == spv::OpCooperativeMatrixPerElementOpNV;
}

spirv::Id callbackOf(const spirv::Instruction& instruction) {
  switch (instruction.op) {
    case spv::OpCooperativeMatrixReduceNV: return instruction[2];
    case spv::OpCooperativeMatrixPerElementOpNV: return instruction[1];
    default: return 0;
  }
}

Scalars emitMatrixInstruction(const Operation& operation, Context& context, InlineCall call) {
  checkSupport(operation);
  switch (operation.op()) {
    case spv::OpCooperativeMatrixLoadKHR: return loadMatrix(operation, context);
    case spv::OpCooperativeMatrixStoreKHR: storeMatrix(operation, context); return {};
    case spv::OpCooperativeMatrixMulAddKHR: return multiplyAdd(operation, context);
    case spv::OpCooperativeMatrixReduceNV: return reduce(operation, context, call);
    case spv::OpCooperativeMatrixPerElementOpNV: return applyToElements(operation, context, call);
    default: return transpose(operation, context);
  }
}

}  // namespace swivel::shader::cooperative

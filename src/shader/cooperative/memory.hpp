// OpCooperativeMatrixLoadKHR and OpCooperativeMatrixStoreKHR.
#pragma once

#include "shader/cooperative/context.hpp"

namespace swivel::shader::cooperative {

inline bool accessesMatrix(spv::Op op) {
  return op == spv::OpCooperativeMatrixLoadKHR || op == spv::OpCooperativeMatrixStoreKHR;
}

// Where such an instruction's matrix lies. A line is a row or a column, whichever is contiguous.
struct MatrixInMemory {
  explicit MatrixInMemory(const spirv::Operation& access);

  uint32_t lines() const { return isColumnMajor ? type.columns : type.rows; }
  uint32_t lineLength() const { return isColumnMajor ? type.rows : type.columns; }
  uint32_t lineBytes() const { return lineLength() * type.element->bytes; }

  // Each element is bounds-checked by itself.
  spirv::PlacePtr element(ir::UInt line, ir::UInt along) const;
  // The one that the invocation has as that scalar.
  spirv::PlacePtr ownElement(const spirv::Subgroup& subgroup, uint32_t scalar) const;

  const spirv::Type& type;
  spirv::BoundedRange range;
  bool isColumnMajor;
  // In bytes.
  ir::ULong stride;
};

spirv::Scalars loadMatrix(const spirv::Operation& operation, Context& context);
void storeMatrix(const spirv::Operation& operation, Context& context);

}  // namespace swivel::shader::cooperative

#include "shader/spirv/pointers.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/errors.hpp"
#include "shader/spirv/memory_place.hpp"

namespace swivel::shader::spirv {
namespace {

Scalar arrayLength(const Operation& operation) {
  const PlacePtr array = operation.place(0)->child(operation.literal(1));
  const BoundedRange range = array->range();
  if (!range.size.present()) return ir::UInt(0U);
  return (max(range.size, range.position()) - range.position()) / std::max(array->type().stride, 1U);
}

Scalar distance(const Operation& operation) {
  return operation.place(0)->range().address() - operation.place(1)->range().address();
}

Scalars elementsBetween(const Operation& operation) {
  const Scalar bytes = distance(operation);
  const Scalar count = apply(ir::Op::DivS, bytes, bytes.withBits(operation.operandType(0).stride));
  return operation.result({resize(count, carrierOf(operation.type()))});
}

}  // namespace

PlacePtr followAccessChain(const Operation& operation) {
  PlacePtr place = operation.place(0);
  size_t next = 1;
  if (operation.op() == spv::OpPtrAccessChain || operation.op() == spv::OpInBoundsPtrAccessChain) {
    place = place->advanced(operation.signedNumbers(next++)[0], operation.operandType(0).stride);
  }
  for (; next < operation.operandCount(); ++next) place = place->child(operation.index(next));
  return place;
}

Scalars loadThrough(const Operation& operation, size_t pointer) {
  constexpr uint32_t kCoherent = uint32_t{spv::MemoryAccessVolatileMask} | spv::MemoryAccessMakePointerVisibleMask;
  const bool coherent = pointer + 1 < operation.operandCount() && (operation.literal(pointer + 1) & kCoherent) != 0;
  const PlacePtr place = operation.place(pointer);
  return coherent && operation.operandType(pointer).storage != spv::StorageClassWorkgroup ? place->loadCoherent()
                                                                                          : place->load();
}

void storeThrough(const Operation& operation, ScalarSpan value, ir::Bool mayStore) {
  const PlacePtr place = operation.place(0);
  // The validator compares array types before specialisation.
  if (value.size() != place->type().scalarCount) {
    throw ShaderError(fmt::format("the value stored to %{} has another size once specialised", operation.literal(0)));
  }
  place->store(value, mayStore);
}

std::optional<Scalars> evaluatePointer(const Operation& operation) {
  switch (operation.op()) {
    case spv::OpArrayLength: return Scalars{arrayLength(operation)};
    case spv::OpPtrEqual: return Scalars{isEqual(distance(operation), ir::ULong(0))};
    case spv::OpPtrNotEqual: return Scalars{!isEqual(distance(operation), ir::ULong(0))};
    case spv::OpPtrDiff: return elementsBetween(operation);
    default: return {};
  }
}

}  // namespace swivel::shader::spirv

#include "shader/spirv/pointers.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/errors.hpp"
#include "shader/spirv/hole_guard.hpp"
#include "shader/spirv/limits.hpp"
#include "shader/spirv/memory_place.hpp"

namespace swivel::shader::spirv {
namespace {

// For the untyped instructions, whose first two operands are a type and a pointer.
PlacePtr baseAsDeclared(const Operation& operation) {
  return operation.place(1)->reinterpreted(operation.module().type(operation.literal(0)));
}

Scalar lengthOf(const PlacePtr& array) {
  const BoundedRange range = array->range();
  if (!range.size.present()) return ir::UInt(0U);
  return (max(range.size, range.position()) - range.position()) / std::max(array->type().stride, 1U);
}

Scalar distance(const Operation& operation) {
  return operation.place(0)->range().address() - operation.place(1)->range().address();
}

Scalars elementsBetween(const Operation& operation) {
  const Scalar bytes = distance(operation);
  const Type& pointer = operation.operandType(0);
  const Scalar count = apply(ir::Op::DivS, bytes, bytes.withBits(pointer.isUntypedPointer() ? 1 : pointer.stride));
  return operation.result({resize(count, carrierOf(operation.type()))});
}

Scalars loadThrough(const Operation& operation, size_t pointer, const Type& type) {
  const PlacePtr place = operation.place(pointer, type);
  return loadsCoherent(operation, pointer, pointer + 1) ? place->loadCoherent() : place->load();
}

void storeThrough(const Operation& operation, const Type& type, ScalarSpan value, ir::Bool mayStore) {
  const PlacePtr place = operation.place(0, type);
  // The validator compares array types before specialisation.
  if (value.size() != place->type().scalarCount) {
    throw ShaderError(fmt::format("the value stored to %{} has another size once specialised", operation.literal(0)));
  }
  place->store(value, mayStore);
}

}  // namespace

std::optional<AccessChain> accessChainOf(spv::Op op) {
  switch (op) {
    case spv::OpAccessChain:
    case spv::OpInBoundsAccessChain: return AccessChain{.isUntyped = false, .hasElement = false};
    case spv::OpPtrAccessChain:
    case spv::OpInBoundsPtrAccessChain: return AccessChain{.isUntyped = false, .hasElement = true};
    case spv::OpUntypedAccessChainKHR:
    case spv::OpUntypedInBoundsAccessChainKHR: return AccessChain{.isUntyped = true, .hasElement = false};
    case spv::OpUntypedPtrAccessChainKHR:
    case spv::OpUntypedInBoundsPtrAccessChainKHR: return AccessChain{.isUntyped = true, .hasElement = true};
    default: return {};
  }
}

PlacePtr AccessChain::follow(const Operation& operation) const {
  PlacePtr place = isUntyped ? baseAsDeclared(operation) : operation.place(0);
  if (hasElement) place = place->advanced(operation.signedNumbers(base() + 1)[0], operation.operandType(base()).stride);
  for (size_t next = firstIndex(); next < operation.operandCount(); ++next) place = place->child(operation.index(next));
  return place;
}

bool asksForCoherence(const Instruction& access, size_t mask) {
  constexpr uint32_t kCoherent = uint32_t{spv::MemoryAccessVolatileMask} | spv::MemoryAccessMakePointerVisibleMask;
  return mask < access.size() && (access[mask] & kCoherent) != 0;
}

bool loadsCoherent(const Operation& operation, size_t pointer, size_t mask) {
  return asksForCoherence(operation.instruction(), mask) &&
         operation.operandType(pointer).storage != spv::StorageClassWorkgroup;
}

Scalars emitLoad(const Operation& operation) { return loadThrough(operation, 0, operation.type()); }

void emitStore(const Operation& operation, ir::Bool mayStore) {
  storeThrough(operation, operation.operandType(1), operation.anyOperand(1), mayStore);
}

void emitCopy(const Operation& operation, ir::Bool mayStore) {
  const Type& type = *operation.operandType(operation.operandType(1).isUntypedPointer() ? 0 : 1).element;
  checkValueSize(type);
  storeThrough(operation, type, loadThrough(operation, 1, type), mayStore);
}

// Whole words first, and then the remaining bytes. Each is bounds-checked by itself.
void emitSizedCopy(const Operation& operation, ir::Bool mayStore) {
  const BoundedRange target = operation.place(0)->range();
  const BoundedRange source = operation.place(1)->range();
  const bool coherent = source.memory == ir::Memory::Volatile || loadsCoherent(operation, 1, 3);
  const auto copy = [&](ir::UInt offset, uint32_t bytes) {
    BoundedRange from = source;
    BoundedRange to = target;
    from.start = from.start + offset;
    to.start = to.start + offset;
    const Scalar value = loadScalar(from.start, ir::Type::I32, bytes,
                                    coherent ? ir::Memory::Volatile : ir::Memory::Mutable, from.canAccess(bytes));
    storeScalar(to.start, value, bytes, to.canAccess(bytes) & mayStore & HoleGuard::allowsWrite(to.start));
  };
  const ir::UInt size = operation.index(2);
  // A word need not be aligned, and so could reach into a hole.
  const ir::UInt inWords = HoleGuard::isActive() ? ir::UInt(0U) : size & ~3U;
  ir::repeat(inWords / 4U, [&](ir::UInt word) { copy(word * 4U, 4); });
  ir::repeat(size - inWords, [&](ir::UInt byte) { copy(inWords + byte, 1); });
}

std::optional<Scalars> evaluatePointer(const Operation& operation) {
  switch (operation.op()) {
    case spv::OpArrayLength: return Scalars{lengthOf(operation.place(0)->child(operation.literal(1)))};
    case spv::OpUntypedArrayLengthKHR: return Scalars{lengthOf(baseAsDeclared(operation)->child(operation.literal(2)))};
    case spv::OpPtrEqual: return Scalars{isEqual(distance(operation), ir::ULong(0))};
    case spv::OpPtrNotEqual: return Scalars{!isEqual(distance(operation), ir::ULong(0))};
    case spv::OpPtrDiff: return elementsBetween(operation);
    default: return {};
  }
}

}  // namespace swivel::shader::spirv

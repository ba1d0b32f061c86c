#include "shader/spirv/operation.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/errors.hpp"
#include "shader/spirv/descriptor_place.hpp"
#include "shader/spirv/limits.hpp"
#include "shader/spirv/memory_place.hpp"

namespace swivel::shader::spirv {

Scalars ValueTable::scalars(Id id) const {
  const Type& type = module_.typeOf(id);
  checkValueSize(type);
  checkAtMost("scalars in all its operands", partsRead_ += type.partCount, kMaxOperandParts);
  if (const Entry* entry = entries_.find(id)) return entry->place ? entry->place->pointer() : entry->scalars;
  const std::vector<uint64_t>* bits = module_.findConstant(id);
  if (bits == nullptr || bits->empty()) return zerosOf(type);
  Scalars scalars;
  scalars.reserve(bits->size());
  for (const ir::Type carrier : carriersOf(type))
    scalars.push_back(Scalar::constant(carrier, bits->at(scalars.size())));
  return scalars;
}

PlacePtr ValueTable::place(Id id) const {
  const Entry* entry = entries_.find(id);
  if (entry != nullptr && entry->place) return entry->place;
  const Type& type = module_.typeOf(id);
  if (type.kind != Type::Kind::Pointer) throw ShaderError(fmt::format("invalid SPIR-V: %{} is not a pointer", id));
  return type.pointsToDescriptors() ? bufferArrayAt(*type.element, scalars(id)) : placeAt(type, scalars(id));
}

void ValueTable::set(Id id, Scalars scalars) {
  // The rest of the lowering relies on this check, since the validator misses some type errors.
  if (id != 0) checkFits(scalars, module_.typeOf(id), id);
  entries_[id] = {std::move(scalars), nullptr};
}

void ValueTable::copy(Id to, Id from) {
  const Entry* entry = entries_.find(from);
  entry != nullptr && entry->place ? set(to, entry->place) : set(to, scalars(from));
}

Scalars Operation::operand(size_t index) const {
  Scalars scalars = anyOperand(index);
  if (scalars.empty())
    throw ShaderError(fmt::format("invalid SPIR-V: %{} is an operand, but has no value", literal(index)));
  return scalars;
}

Scalars Operation::numbers(size_t index, bool isSigned) const {
  const Type& leaf = operandType(index).component();
  Scalars scalars = operand(index);
  for (Scalar& scalar : scalars) scalar = widen(scalar, leaf, isSigned);
  return scalars;
}

ir::UInt Operation::index(size_t index) const {
  const Scalar value = numbers(index, operandType(index).isSigned).at(0);
  if (value.width() == 32) return value.as<ir::UInt>();
  return wordOf(apply(ir::Op::MinU, value, value.withBits(UINT32_MAX)), 0);
}

Scalars Operation::result(Scalars numbers) const { return narrow(std::move(numbers), type()); }

Scalar widen(Scalar carried, const Type& leaf, bool isSigned) {
  if (leaf.isHalf()) return ir::halfToFloat(carried.as<ir::UInt>());
  return isSigned && leaf.kind == Type::Kind::Int ? signExtend(carried, leaf.bits) : carried;
}

Scalar narrow(Scalar number, const Type& leaf) {
  if (leaf.isHalf()) return ir::floatToHalf(number.as<ir::Float>());
  return leaf.kind == Type::Kind::Int && leaf.bits < 32 ? number & number.withBits(lowBits(leaf.bits)) : number;
}

Scalars narrow(Scalars numbers, const Type& type) {
  size_t next = 0;
  forEachLeaf(type, [&](const Type& leaf) {
    numbers.at(next) = narrow(numbers.at(next), leaf);
    ++next;
  });
  return numbers;
}

Scalars zerosOf(const Type& type) {
  checkValueSize(type);
  Scalars zeros;
  for (const ir::Type carrier : carriersOf(type)) zeros.push_back(Scalar::constant(carrier, 0));
  return zeros;
}

void checkFits(ScalarSpan value, const Type& type, Id id) {
  const auto isCarriedAs = [](Scalar scalar, ir::Type carrier) {
    return carrier == ir::Type::Void || scalar.type() == carrier;
  };
  const Type& leaf = type.component();
  const auto isLeaf = [&](Scalar scalar) { return isCarriedAs(scalar, carrierOf(leaf)); };
  const bool fits = leaf.isNumber() ? value.size() == type.scalarCount && std::ranges::all_of(value, isLeaf)
                                    : std::ranges::equal(value, carriersOf(type), isCarriedAs);
  if (!fits) throw ShaderError(fmt::format("invalid SPIR-V: %{} does not fit its type", id));
}

Scalars evaluatePure(const Operation& operation) {
  for (const auto family : {evaluateComposite, evaluateArithmetic, evaluateAlgebra, evaluateConversion,
                            evaluateDerivative, evaluatePointer}) {
    if (std::optional<Scalars> result = family(operation)) return std::move(*result);
  }
  throw ShaderError(fmt::format("SPIR-V opcode {} is not supported", uint32_t(operation.op())));
}

}  // namespace swivel::shader::spirv

#include "shader/check/propagation.hpp"

#include <algorithm>
#include <iterator>

#include "ir/quads.hpp"
#include "shader/check/domains.hpp"
#include "shader/spirv/glsl.hpp"
#include "shader/spirv/subgroup.hpp"

namespace swivel::shader::checking {
namespace {

using ir::Bool;
using ir::UInt;
using spirv::Id;
using spirv::Instruction;
using spirv::Operation;
using spirv::Scalar;
using spirv::Scalars;

class Moves {
 public:
  Moves(const Operation& operation, const ShadowTable& table)
      : operation_(operation), table_(table), count_(operation.type().scalarCount) {}

  Shadows joined(size_t operands) const {
    Shadows whole;
    for (size_t i = 0; i < operands; ++i) std::ranges::copy(operand(i), std::back_inserter(whole));
    return whole;
  }

  Shadows extracted() const {
    const Shadows whole = operand(0);
    const auto first = firstScalarAt(operation_.operandType(0), operation_.instruction().from(1));
    return picked(whole, [&](size_t i) { return first ? *first + i : whole.size(); });
  }

  Shadows inserted() const {
    Shadows whole = operand(1);
    if (const auto first = firstScalarAt(operation_.type(), operation_.instruction().from(2)))
      std::ranges::copy(operand(0), whole.begin() + *first);
    return whole;
  }

  Shadows replicated() const {
    const Shadows part = operand(0);
    return picked(part, [&](size_t i) { return i % std::max<size_t>(part.size(), 1); });
  }

  Shadows shuffled() const {
    return picked(joined(2), [&](size_t i) { return operation_.literal(2 + i); });
  }

  Shadows transposed() const {
    const size_t rows = operation_.type().length;
    const size_t columns = count_ / rows;
    return picked(operand(0), [&](size_t i) { return i % columns * rows + i / columns; });
  }

  Shadows extractedDynamically() const {
    const Shadows vector = operand(0);
    Shadow result{outOfRange()};
    for (uint32_t i = 0; i < vector.size(); ++i) result = select(operation_.index(1) == i, vector[i], result);
    return dependingOn(operand(1)[0].origin, {result});
  }

  Shadows insertedDynamically() const {
    Shadows vector = operand(0);
    for (uint32_t i = 0; i < vector.size(); ++i) vector[i] = select(operation_.index(2) == i, operand(1)[0], vector[i]);
    return dependingOn(operand(2)[0].origin, vector);
  }

  Shadows selected() const {
    const Scalars conditions = operation_.operand(0);
    const Shadows ofConditions = operand(0);
    const Shadows whenFalse = operand(2);
    Shadows result = operand(1);
    for (size_t i = 0; i < result.size(); ++i) {
      const size_t condition = i % conditions.size();
      result[i] = dependingOn(ofConditions[condition].origin,
                              {select(conditions[condition].as<Bool>(), result[i], whenFalse[i])})[0];
    }
    return result;
  }

 private:
  Shadows operand(size_t index) const { return table_.of(operation_.literal(index)); }
  UInt outOfRange() const {
    return originOf(Cause::IndexOutOfRange, operation_.module().siteOf(operation_.instruction()));
  }
  Shadows picked(const Shadows& from, FunctionRef<size_t(size_t)> source) const {
    Shadows result;
    for (size_t i = 0; i < count_; ++i) result.push_back(source(i) < from.size() ? from[source(i)] : Shadow{});
    return result;
  }

  const Operation& operation_;
  const ShadowTable& table_;
  size_t count_;
};

using Origins = std::vector<UInt>;

class Computation {
 public:
  Computation(const Operation& operation, const ShadowTable& table, spirv::Subgroup& subgroup)
      : operation_(operation),
        instruction_(operation.instruction()),
        subgroup_(subgroup),
        ids_(valueOperandsOf(instruction_)),
        function_(instruction_.op == spv::OpExtInst ? instruction_[1] : GLSLstd450Bad),
        count_(operation.type().scalarCount) {
    for (const Id id : ids_) operands_.push_back(table.of(id));
  }

  Origins origins() const {
    Origins result = inherited();
    for (UInt& origin : result) origin = origin & ~kOnlyCopied;
    if (const Domain* domain = domainOf(instruction_)) {
      add(result, Cause::Domain, [&](size_t i) { return domain->isOutside(number(0, i), number(ids_.size() - 1, i)); });
    }
    if (mayMakeNan()) {
      const Scalars values = operation_.values().scalars(instruction_.result);
      const spirv::Type& leaf = operation_.type().component();
      add(result, Cause::MadeNan,
          [&](size_t i) { return isNan(widen(values[function_ == GLSLstd450Bad ? i : 0], leaf, false)); });
    }
    if (instruction_.op >= spv::OpDPdx && instruction_.op <= spv::OpFwidthCoarse)
      add(result, Cause::InactiveLane, [](size_t) { return ir::wholeQuads(!ir::activeMask()); });
    return result;
  }

 private:
  Origins inherited() const {
    if (movedOperandOf(instruction_)) return fromOtherLanes();
    if (spirv::isGroupArithmetic(instruction_.op))
      return each([&](size_t i) { return greatestCombined(operation_, origin(0, i), subgroup_); });
    switch (instruction_.op) {
      case spv::OpFMul:
      case spv::OpIMul:
      case spv::OpVectorTimesScalar:
      case spv::OpMatrixTimesScalar:
      case spv::OpBitwiseAnd:
      case spv::OpLogicalAnd: return each([&](size_t i) { return unlessAbsorbed(i, i, 0); });
      case spv::OpLogicalOr: return each([&](size_t i) { return unlessAbsorbed(i, i, 1); });
      case spv::OpAny: return {unlessDecided(true)};
      case spv::OpAll: return {unlessDecided(false)};
      case spv::OpDot:
      case spv::OpVectorTimesMatrix: return matrixProduct(1);
      case spv::OpMatrixTimesVector: return matrixProduct(count_);
      case spv::OpMatrixTimesMatrix:
      case spv::OpOuterProduct: return matrixProduct(operation_.type().element->length);
      // Words are often put together field by field, so the other bits may be written later.
      case spv::OpBitFieldInsert: return each([&](size_t i) { return origin(1, i); });
      case spv::OpExtInst: return ofFunction();
      default: return combined(instruction_.op == spv::OpBitcast && operands_[0].size() != count_);
    }
  }

  Origins ofFunction() const {
    switch (function_) {
      case GLSLstd450FMix: return each([&](size_t i) { return mixed(i); });
      case GLSLstd450Fma: return each([&](size_t i) { return max(unlessAbsorbed(i, i, 0), origin(2, i)); });
      case GLSLstd450Cross:
      case GLSLstd450Normalize:
      case GLSLstd450FaceForward:
      case GLSLstd450Reflect:
      case GLSLstd450Refract:
      case GLSLstd450MatrixInverse: return combined(true);
      default: return combined(false);
    }
  }

  Origins each(FunctionRef<UInt(size_t)> originAt) const {
    Origins result;
    for (size_t i = 0; i < count_; ++i) result.push_back(originAt(i));
    return result;
  }

  void add(Origins& result, Cause cause, FunctionRef<Bool(size_t)> applies) const {
    const UInt added = originOf(cause, operation_.module().siteOf(instruction_));
    // An earlier origin is the better culprit.
    for (size_t i = 0; i < count_; ++i) {
      const Bool isFirst = result[i] < (cause == Cause::MadeNan ? 1 : kLeastUndefined);
      result[i] = select(applies(i) & isFirst, added, result[i]);
    }
  }

  // An operand that is shorter than the result repeats.
  UInt origin(size_t operand, size_t i) const { return operands_[operand][i % operands_[operand].size()].origin; }
  Scalar number(size_t operand, size_t i) const {
    const Scalars values = operation_.values().scalars(ids_[operand]);
    return widen(values[i % values.size()], operation_.module().typeOf(ids_[operand]).component(), false);
  }
  Bool isDefinedAs(size_t operand, size_t i, double value) const {
    const Scalar x = number(operand, i);
    return (origin(operand, i) < kLeastUndefined) & isEqual(x, x.like(value));
  }

  // Component by component, unless the instruction `mixes` them or the result is shorter.
  Origins combined(bool mixes) const {
    return each([&](size_t i) {
      UInt result = 0U;
      for (size_t operand = 0; operand < operands_.size(); ++operand) {
        const Shadows& shadows = operands_[operand];
        const bool isWhole = mixes || shadows.empty() || count_ % shadows.size() != 0;
        result = max(result, isWhole ? greatestOrigin(shadows) : origin(operand, i));
      }
      return result;
    });
  }

  // Of component a of the first operand with b of the second, where a defined `absorbing` value decides the result.
  UInt unlessAbsorbed(size_t a, size_t b, double absorbing) const {
    const UInt first = origin(0, a);
    const UInt second = origin(1, b);
    const Bool absorbsFirst = isKnownZero(first) ? false : isDefinedAs(1, b, absorbing);
    const Bool absorbsSecond = isKnownZero(second) ? false : isDefinedAs(0, a, absorbing);
    return select(absorbsFirst | absorbsSecond, UInt(0U), max(first, second));
  }

  UInt unlessDecided(bool decisive) const {
    Bool decided = false;
    for (size_t i = 0; i < operands_[0].size(); ++i) decided = decided | isDefinedAs(0, i, decisive);
    return select(decided, UInt(0U), greatestOrigin(operands_[0]));
  }

  UInt mixed(size_t i) const {
    return max(origin(2, i), max(select(isDefinedAs(2, i, 1), UInt(0U), origin(0, i)),
                                 select(isDefinedAs(2, i, 0), UInt(0U), origin(1, i))));
  }

  // The first operand and the result have this many rows.
  Origins matrixProduct(size_t rows) const {
    const size_t terms = operands_[0].size() / rows;
    return each([&](size_t i) {
      Shadows factors;
      for (size_t term = 0; term < terms; ++term) factors.push_back(operands_[0][term * rows + i % rows]);
      for (size_t term = 0; term < terms; ++term) factors.push_back(operands_[1][i / rows * terms + term]);
      return greatestOrigin(factors);
    });
  }

  // Origins move inverted, so that the zero of an inactive lane differs from them all.
  Origins fromOtherLanes() const {
    const size_t moved = *movedOperandOf(instruction_);
    const UInt ofIndex = moved + 1 < operands_.size() ? origin(moved + 1, 0) : 0U;
    const UInt inactive = originOf(Cause::InactiveLane, operation_.module().siteOf(instruction_));
    return each([&](size_t i) {
      const auto offered = moveBetweenLanes(operation_, Scalars{~origin(moved, i)}, subgroup_)[0].as<UInt>();
      return max(ofIndex, select(offered == 0U, inactive, ~offered));
    });
  }

  // Only fragment shaders have attachments.
  bool mayMakeNan() const {
    if (operation_.module().model() != spv::ExecutionModelFragment) return false;
    if (instruction_.op == spv::OpFDiv) return operation_.module().findConstant(ids_[1]) == nullptr;
    return function_ == GLSLstd450Normalize;
  }

  const Operation& operation_;
  const Instruction& instruction_;
  spirv::Subgroup& subgroup_;
  spirv::Words ids_;
  uint32_t function_;
  size_t count_;
  std::vector<Shadows> operands_;
};

}  // namespace

std::optional<Shadows> movedShadows(const Operation& operation, const ShadowTable& table) {
  const Moves moves(operation, table);
  switch (operation.op()) {
    case spv::OpCompositeExtract: return moves.extracted();
    case spv::OpCompositeInsert: return moves.inserted();
    case spv::OpCompositeConstruct:
      return operation.type().isCooperativeMatrix() ? moves.replicated() : moves.joined(operation.operandCount());
    case spv::OpCooperativeMatrixConvertNV:
    case spv::OpCopyLogical:
    case spv::OpSampledImage:
    case spv::OpImage: return moves.joined(operation.operandCount());
    case spv::OpCompositeConstructReplicateEXT: return moves.replicated();
    case spv::OpVectorShuffle: return moves.shuffled();
    case spv::OpVectorExtractDynamic: return moves.extractedDynamically();
    case spv::OpVectorInsertDynamic: return moves.insertedDynamically();
    case spv::OpTranspose: return moves.transposed();
    case spv::OpSelect: return moves.selected();
    default: return {};
  }
}

Shadows computedShadows(const Operation& operation, const ShadowTable& table, spirv::Subgroup& subgroup) {
  Shadows shadows;
  for (const UInt origin : Computation(operation, table, subgroup).origins()) shadows.push_back({origin});
  return shadows;
}

spirv::Words valueOperandsOf(const Instruction& instruction) {
  if (spirv::isGroupArithmetic(instruction.op)) return instruction.from(2).first(1);
  switch (instruction.op) {
    case spv::OpExtInst:
      if (instruction[1] == GLSLstd450Modf || instruction[1] == GLSLstd450Frexp) return instruction.from(2).first(1);
      return instruction.from(2);
    case spv::OpGroupNonUniformBallotBitCount: return instruction.from(2);
    case spv::OpSDot:
    case spv::OpUDot:
    case spv::OpSUDot: return instruction.operands.first(2);
    case spv::OpSDotAccSat:
    case spv::OpUDotAccSat:
    case spv::OpSUDotAccSat: return instruction.operands.first(3);
    case spv::OpCooperativeMatrixLengthKHR:
    case spv::OpArrayLength:
    case spv::OpUntypedArrayLengthKHR: return {};
    default: return instruction.operands;
  }
}

}  // namespace swivel::shader::checking

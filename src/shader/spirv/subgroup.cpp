#include "shader/spirv/subgroup.hpp"

#include <algorithm>
#include <limits>

#include "ir/ops.hpp"
#include "ir/quads.hpp"

namespace swivel::shader::spirv {
namespace {

using ir::kLanes;
using ir::Op;
using ir::UInt;

constexpr uint32_t kQuadLanes = 4;

Scalar countBits(Scalar bits) { return apply(Op::PopCount, bits); }
Scalar lowestBit(Scalar bits) { return countBits((bits & -bits) - bits.withBits(1)); }
UInt firstActive(Subgroup& subgroup) { return wordOf(lowestBit(subgroup.ballot(true)), 0); }
ir::Bool any(Subgroup& subgroup, ir::Bool value) {
  const Scalar bits = subgroup.ballot(value);
  return compare(Op::NotEqual, bits, bits.withBits(0));
}

// Invocation i takes invocation source(i, operand), by a fixed permute if the operand is a constant. It gets zero if
// that one is not active, or if the operand is so large that there is no such invocation.
template <typename Source>
Scalars shuffleBy(Subgroup& subgroup, ScalarSpan values, UInt operand, uint32_t operandLimit, Source source) {
  const auto known = Scalar(operand).bits();
  const uint32_t local = subgroup.localLanes();
  const UInt from = source(subgroup.invocation(), operand);
  const ir::Bool exists = (operand < operandLimit) & (from < local * subgroup.parts());
  const auto fixedSource = [&](uint32_t lane) { return lane / local * local + source(lane % local, uint32_t(*known)); };
  // A shuffle from one lane gives a uniform value, which a permute does not.
  const bool permutes = known && from.id() != operand.id() && subgroup.parts() == 1;
  return map(values, [&](Scalar value) {
    const Scalar zero = value.withBits(0);
    const Scalar offered = select(ir::activeMask(), value, zero);
    return select(exists, permutes ? permute(offered, fixedSource) : subgroup.read(offered, from), zero);
  });
}

Scalars rotate(const Operation& operation, ScalarSpan values, Subgroup& subgroup) {
  const uint32_t size = subgroup.size();
  const uint32_t within = (operation.operandCount() > 3 ? std::clamp(operation.constant(3), 1U, size) : size) - 1;
  return shuffleBy(subgroup, values, wordOf(operation.operand(2)[0], 0) & within, size,
                   [within](auto lane, auto delta) { return (lane & ~within) | ((lane + delta) & within); });
}

ir::Bool anyInQuad(ir::Bool value) { return ir::wholeQuads(value & ir::activeMask()); }

Scalar ballotOperand(const Operation& operation, size_t index, const Subgroup& subgroup) {
  const Scalars words = operation.operand(index);
  if (subgroup.maskType() == ir::Type::I32) return words[0] & subgroup.allBits();
  return join(words[0].as<UInt>(), words.at(1).as<UInt>(), ir::Type::I64);
}
ir::Bool predicate(const Operation& operation, size_t index) { return operation.operand(index)[0].as<ir::Bool>(); }

Scalars ballotVector(Scalar mask) { return {maskWord(mask, 0), maskWord(mask, 1), UInt(0U), UInt(0U)}; }

Scalars allEqual(ScalarSpan values, Subgroup& subgroup) {
  const UInt first = firstActive(subgroup);
  ir::Bool same = true;
  for (const Scalar value : values) same = same & isEqual(value, subgroup.read(value, first));
  return {!any(subgroup, !same)};
}

Scalar countBallot(const Operation& operation, const Subgroup& subgroup) {
  const Scalar bits = ballotOperand(operation, 2, subgroup);
  if (operation.literal(1) == spv::GroupOperationReduce) return countBits(bits);
  const bool inclusive = operation.literal(1) == spv::GroupOperationInclusiveScan;
  return countBits(bits & *subgroupMask(subgroup, inclusive ? spv::BuiltInSubgroupLeMask : spv::BuiltInSubgroupLtMask));
}

Scalars inverseBallot(const Operation& operation, const Subgroup& subgroup) {
  const Scalar bit = ballotOperand(operation, 1, subgroup) & subgroup.ownBit();
  return {compare(Op::NotEqual, bit, bit.withBits(0))};
}

Scalars extractBallotBit(const Operation& operation) {
  const Scalars words = operation.operand(1);
  const UInt index = operation.index(2);
  Scalar word = words[0];
  for (uint32_t i = 1; i < words.size(); ++i) word = select(index / 32U == i, words[i], word);
  return {((word.as<UInt>() >> index) & 1U) != 0U};
}

Scalars asResult(const Operation& operation, Scalar value) { return {resize(value, carrierOf(operation.type()))}; }

// Reductions and scans. Inactive lanes contribute the operation's identity.
class GroupArithmetic {
 public:
  GroupArithmetic(Op op, const Type& leaf, Subgroup& subgroup) : op_(op), leaf_(leaf), subgroup_(subgroup) {}

  bool isSigned() const { return op_ == Op::MinS || op_ == Op::MaxS; }

  Scalar evaluate(const Operation& operation, Scalar value) const {
    switch (operation.literal(1)) {
      case spv::GroupOperationInclusiveScan: return scan(value, true);
      case spv::GroupOperationExclusiveScan: return scan(value, false);
      case spv::GroupOperationClusteredReduce: return reduce(value, std::min(operation.constant(3), subgroup_.size()));
      default: return reduce(value, subgroup_.size());
    }
  }

 private:
  Scalar reduce(Scalar value, uint32_t cluster) const {
    const Scalar local = reduceLanes(value, std::min(cluster, kLanes));
    if (cluster <= kLanes || subgroup_.parts() == 1) return local;
    const uint32_t parts = cluster / kLanes;
    return combineParts(local, [&](uint32_t part) { return subgroup_.partIndex() / parts == part / parts; });
  }

  Scalar reduceLanes(Scalar value, uint32_t lanes) const {
    Scalar result = canonicalized(activeOnly(value));
    for (uint32_t step = 1; step < lanes; step *= 2) {
      result = combine(result, permute(result, [=](uint32_t lane) { return lane ^ step; }));
    }
    // Taking one lane's copy tells the back end that the result is uniform.
    return lanes == kLanes ? shuffle(result, 0U) : result;
  }

  Scalar scan(Scalar value, bool inclusive) const {
    Scalar result = inclusive ? activeOnly(value) : shiftUp(activeOnly(value), 1);
    for (uint32_t step = 1; step < subgroup_.localLanes(); step *= 2) result = combine(shiftUp(result, step), result);
    if (subgroup_.parts() == 1) return result;
    const auto isEarlier = [&](uint32_t part) { return subgroup_.partIndex() > part; };
    return combine(combineParts(reduceLanes(value, kLanes), isEarlier), result);
  }

  Scalar combineParts(Scalar total, FunctionRef<ir::Bool(uint32_t)> counts) const {
    const Scalar identity = identityLike(total);
    const Scalars totals = subgroup_.fromEachPart(total, identity);
    Scalar result = select(counts(0), totals[0], identity);
    for (uint32_t part = 1; part < totals.size(); ++part)
      result = combine(result, select(counts(part), totals[part], identity));
    return result;
  }

  Scalar combine(Scalar a, Scalar b) const {
    return op_ == Op::FMin ? minNumber(a, b) : op_ == Op::FMax ? maxNumber(a, b) : apply(op_, a, b);
  }
  Scalar identityLike(Scalar value) const {
    switch (op_) {
      case Op::Mul:
      case Op::FMul: return value.like(1);
      case Op::And:
      case Op::MinU: return value.withBits(lowBits(leaf_.bits));
      case Op::MinS: return value.withBits(lowBits(leaf_.bits - 1));
      case Op::MaxS: return value.withBits(~lowBits(leaf_.bits - 1));
      case Op::FMin: return value.like(std::numeric_limits<double>::infinity());
      case Op::FMax: return value.like(-std::numeric_limits<double>::infinity());
      default: return value.like(0);
    }
  }
  Scalar activeOnly(Scalar value) const { return select(ir::activeMask(), value, identityLike(value)); }
  Scalar shiftUp(Scalar value, uint32_t step) const {
    return select(subgroup_.localInvocation() >= step, permute(value, [=](uint32_t lane) { return lane - step; }),
                  identityLike(value));
  }

  Op op_;
  const Type& leaf_;
  Subgroup& subgroup_;
};

Op combiningOpOf(spv::Op op) {
  switch (op) {
    case spv::OpGroupNonUniformIAdd: return Op::Add;
    case spv::OpGroupNonUniformFAdd: return Op::FAdd;
    case spv::OpGroupNonUniformIMul: return Op::Mul;
    case spv::OpGroupNonUniformFMul: return Op::FMul;
    case spv::OpGroupNonUniformSMin: return Op::MinS;
    case spv::OpGroupNonUniformUMin: return Op::MinU;
    case spv::OpGroupNonUniformFMin: return Op::FMin;
    case spv::OpGroupNonUniformSMax: return Op::MaxS;
    case spv::OpGroupNonUniformUMax: return Op::MaxU;
    case spv::OpGroupNonUniformFMax: return Op::FMax;
    case spv::OpGroupNonUniformLogicalAnd:
    case spv::OpGroupNonUniformBitwiseAnd: return Op::And;
    case spv::OpGroupNonUniformLogicalOr:
    case spv::OpGroupNonUniformBitwiseOr: return Op::Or;
    default: return Op::Xor;
  }
}

Scalars reduceOrScan(const Operation& operation, Subgroup& subgroup) {
  const GroupArithmetic group(combiningOpOf(operation.op()), operation.type().component(), subgroup);
  return operation.result(
      map(operation.numbers(2, group.isSigned()), [&](Scalar value) { return group.evaluate(operation, value); }));
}

}  // namespace

UInt firstActiveLane() { return lowestBit(ir::ballot(ir::activeMask())).as<UInt>(); }

// The KHR forms have no scope operand before their value.
std::optional<size_t> movedOperandOf(const Instruction& instruction) {
  switch (instruction.op) {
    case spv::OpSubgroupFirstInvocationKHR:
    case spv::OpSubgroupReadInvocationKHR: return 0;
    case spv::OpGroupNonUniformBroadcastFirst:
    case spv::OpGroupNonUniformBroadcast:
    case spv::OpGroupNonUniformShuffle:
    case spv::OpGroupNonUniformShuffleXor:
    case spv::OpGroupNonUniformShuffleUp:
    case spv::OpGroupNonUniformShuffleDown:
    case spv::OpGroupNonUniformRotateKHR:
    case spv::OpGroupNonUniformQuadBroadcast:
    case spv::OpGroupNonUniformQuadSwap: return 1;
    default: return {};
  }
}

Scalars moveBetweenLanes(const Operation& operation, ScalarSpan values, Subgroup& subgroup) {
  const auto byLastOperand = [&](uint32_t limit, auto source) {
    return shuffleBy(subgroup, values, operation.index(operation.operandCount() - 1), limit, source);
  };
  const uint32_t size = subgroup.size();
  switch (operation.op()) {
    case spv::OpSubgroupFirstInvocationKHR:
    case spv::OpGroupNonUniformBroadcastFirst: {
      const UInt first = firstActive(subgroup);
      return map(values, [&](Scalar value) { return subgroup.read(value, first); });
    }
    case spv::OpGroupNonUniformShuffleXor: return byLastOperand(size, [](auto lane, auto mask) { return lane ^ mask; });
    case spv::OpGroupNonUniformShuffleUp: return byLastOperand(size, [](auto lane, auto step) { return lane - step; });
    case spv::OpGroupNonUniformShuffleDown:
      return byLastOperand(size, [](auto lane, auto step) { return lane + step; });
    case spv::OpGroupNonUniformRotateKHR: return rotate(operation, values, subgroup);
    case spv::OpGroupNonUniformQuadBroadcast:
      return byLastOperand(kQuadLanes, [](auto lane, auto index) { return (lane & ~(kQuadLanes - 1)) + index; });
    case spv::OpGroupNonUniformQuadSwap:
      return byLastOperand(kQuadLanes - 1, [](auto lane, auto way) { return lane ^ (way + 1U); });
    default: return byLastOperand(size, [](auto, auto index) { return index; });
  }
}

UInt greatestCombined(const Operation& operation, UInt value, Subgroup& subgroup) {
  return GroupArithmetic(Op::MaxU, operation.type().component(), subgroup).evaluate(operation, value).as<UInt>();
}

std::optional<Scalars> evaluateSubgroup(const Operation& operation, Subgroup& subgroup) {
  if (isGroupArithmetic(operation.op())) return reduceOrScan(operation, subgroup);
  if (const auto moved = movedOperandOf(operation.instruction()))
    return moveBetweenLanes(operation, operation.operand(*moved), subgroup);
  // The KHR forms of the votes and ballots have no scope operand before their value.
  const size_t last = operation.operandCount() - 1;
  switch (operation.op()) {
    case spv::OpGroupNonUniformElect: return Scalars{subgroup.invocation() == firstActive(subgroup)};
    case spv::OpSubgroupAllKHR:
    case spv::OpGroupNonUniformAll: return Scalars{!any(subgroup, !predicate(operation, last))};
    case spv::OpSubgroupAnyKHR:
    case spv::OpGroupNonUniformAny: return Scalars{any(subgroup, predicate(operation, last))};
    case spv::OpSubgroupAllEqualKHR:
    case spv::OpGroupNonUniformAllEqual: return allEqual(operation.numbers(last), subgroup);
    case spv::OpSubgroupBallotKHR:
    case spv::OpGroupNonUniformBallot: return ballotVector(subgroup.ballot(predicate(operation, last)));
    case spv::OpGroupNonUniformQuadAllKHR: return Scalars{!anyInQuad(!predicate(operation, 0))};
    case spv::OpGroupNonUniformQuadAnyKHR: return Scalars{anyInQuad(predicate(operation, 0))};
    case spv::OpGroupNonUniformInverseBallot: return inverseBallot(operation, subgroup);
    case spv::OpGroupNonUniformBallotBitExtract: return extractBallotBit(operation);
    case spv::OpGroupNonUniformBallotBitCount: return asResult(operation, countBallot(operation, subgroup));
    case spv::OpGroupNonUniformBallotFindLSB:
      return asResult(operation, lowestBit(ballotOperand(operation, 1, subgroup)));
    case spv::OpGroupNonUniformBallotFindMSB:
      return asResult(operation, apply(Op::HighestBit, ballotOperand(operation, 1, subgroup)));
    default: return {};
  }
}

}  // namespace swivel::shader::spirv

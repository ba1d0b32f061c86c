#include "shader/spirv/subgroup.hpp"

#include <algorithm>
#include <limits>

#include "ir/ops.hpp"
#include "ir/quads.hpp"
#include "shader/spirv/operation.hpp"

namespace swivel::shader::spirv {
namespace {

using ir::kAllLanes;
using ir::kLanes;
using ir::Op;
using ir::UInt;

constexpr uint32_t kQuadLanes = 4;

Scalars shuffleEach(ScalarSpan values, UInt lane) {
  return map(values, [&](Scalar value) { return shuffle(value, lane); });
}

// Lane i takes lane source(i, operand), by a fixed permute if the operand is a constant. It gets zero if that lane is
// not active, or if the operand is so large that there is no such lane.
template <typename Source>
Scalars shuffleBy(ScalarSpan values, UInt operand, uint32_t operandLimit, Source source) {
  const auto known = Scalar(operand).bits();
  const UInt from = source(ir::laneIndex(), operand);
  const ir::Bool exists = (operand < operandLimit) & (from < kLanes);
  const auto fixedSource = [&](uint32_t lane) { return source(lane, uint32_t(*known)); };
  // A shuffle from one lane gives a uniform value, which a permute does not.
  const bool permutes = known && from.id() != operand.id();
  return map(values, [&](Scalar value) {
    const Scalar zero = value.withBits(0);
    const Scalar offered = select(ir::activeMask(), value, zero);
    return select(exists, permutes ? permute(offered, fixedSource) : shuffle(offered, from), zero);
  });
}

// The same, for an instruction that ends with the value and the operand.
template <typename Source>
Scalars shuffleBy(const Operation& operation, uint32_t operandLimit, Source source) {
  const size_t last = operation.operandCount() - 1;
  const UInt operand = operation.index(last);
  return shuffleBy(operation.operand(last - 1), operand, operandLimit, source);
}

Scalars rotate(const Operation& operation) {
  const uint32_t within = (operation.operandCount() > 3 ? std::clamp(operation.constant(3), 1U, kLanes) : kLanes) - 1;
  return shuffleBy(operation.operand(1), wordOf(operation.operand(2)[0], 0) & within, kLanes,
                   [within](auto lane, auto delta) { return (lane & ~within) | ((lane + delta) & within); });
}

ir::Bool anyInQuad(ir::Bool value) { return ir::wholeQuads(value & ir::activeMask()); }

UInt countBits(UInt bits) { return UInt::of(Op::PopCount, bits); }
UInt lowestBit(UInt bits) { return countBits((bits & -bits) - 1U); }
UInt ballotOperand(const Operation& operation, size_t index) {
  return operation.operand(index)[0].as<UInt>() & kAllLanes;
}
ir::Bool predicate(const Operation& operation, size_t index) { return operation.operand(index)[0].as<ir::Bool>(); }

Scalars ballotVector(ir::Bool value) { return {ir::ballot(value & ir::activeMask()), UInt(0U), UInt(0U), UInt(0U)}; }

Scalars allEqual(ScalarSpan values) {
  ir::Bool same = true;
  for (const Scalar value : values) same = same & isEqual(value, shuffle(value, firstActiveLane()));
  return {ir::all(same)};
}

UInt countBallot(const Operation& operation) {
  const UInt bits = ballotOperand(operation, 2);
  if (operation.literal(1) == spv::GroupOperationReduce) return countBits(bits);
  const UInt end = operation.literal(1) == spv::GroupOperationInclusiveScan ? 2U : 1U;
  return countBits(bits & ((end << ir::laneIndex()) - 1U));
}

Scalars extractBallotBit(const Operation& operation) {
  const Scalars words = operation.operand(1);
  const UInt index = operation.index(2);
  Scalar word = words[0];
  for (uint32_t i = 1; i < words.size(); ++i) word = select(index / 32U == i, words[i], word);
  return {((word.as<UInt>() >> index) & 1U) != 0U};
}

Scalars asResult(const Operation& operation, UInt value) { return {resize(value, carrierOf(operation.type()))}; }

// Reductions and scans. Inactive lanes contribute the operation's identity.
class GroupArithmetic {
 public:
  GroupArithmetic(Op op, const Type& leaf) : op_(op), leaf_(leaf) {}

  bool isSigned() const { return op_ == Op::MinS || op_ == Op::MaxS; }

  Scalar reduce(Scalar value, uint32_t clusterLanes) const {
    Scalar result = canonicalized(activeOnly(value));
    for (uint32_t step = 1; step < clusterLanes; step *= 2) {
      result = combine(result, permute(result, [=](uint32_t lane) { return lane ^ step; }));
    }
    // Taking one lane's copy tells the back end that the result is uniform.
    return clusterLanes == kLanes ? shuffle(result, 0U) : result;
  }

  Scalar scan(Scalar value, bool inclusive) const {
    Scalar result = inclusive ? activeOnly(value) : shiftUp(activeOnly(value), 1);
    for (uint32_t step = 1; step < kLanes; step *= 2) result = combine(shiftUp(result, step), result);
    return result;
  }

 private:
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
    return select(ir::laneIndex() >= step, permute(value, [=](uint32_t lane) { return lane - step; }),
                  identityLike(value));
  }

  Op op_;
  const Type& leaf_;
};

Scalars reduceOrScan(const Operation& operation, Op op) {
  const GroupArithmetic group(op, operation.type().component());
  return operation.result(map(operation.numbers(2, group.isSigned()), [&](Scalar value) {
    switch (operation.literal(1)) {
      case spv::GroupOperationInclusiveScan: return group.scan(value, true);
      case spv::GroupOperationExclusiveScan: return group.scan(value, false);
      case spv::GroupOperationClusteredReduce: return group.reduce(value, std::min(operation.constant(3), kLanes));
      default: return group.reduce(value, kLanes);
    }
  }));
}

std::optional<Scalars> evaluateGroupArithmetic(const Operation& operation) {
  switch (operation.op()) {
    case spv::OpGroupNonUniformIAdd: return reduceOrScan(operation, Op::Add);
    case spv::OpGroupNonUniformFAdd: return reduceOrScan(operation, Op::FAdd);
    case spv::OpGroupNonUniformIMul: return reduceOrScan(operation, Op::Mul);
    case spv::OpGroupNonUniformFMul: return reduceOrScan(operation, Op::FMul);
    case spv::OpGroupNonUniformSMin: return reduceOrScan(operation, Op::MinS);
    case spv::OpGroupNonUniformUMin: return reduceOrScan(operation, Op::MinU);
    case spv::OpGroupNonUniformFMin: return reduceOrScan(operation, Op::FMin);
    case spv::OpGroupNonUniformSMax: return reduceOrScan(operation, Op::MaxS);
    case spv::OpGroupNonUniformUMax: return reduceOrScan(operation, Op::MaxU);
    case spv::OpGroupNonUniformFMax: return reduceOrScan(operation, Op::FMax);
    case spv::OpGroupNonUniformLogicalAnd:
    case spv::OpGroupNonUniformBitwiseAnd: return reduceOrScan(operation, Op::And);
    case spv::OpGroupNonUniformLogicalOr:
    case spv::OpGroupNonUniformBitwiseOr: return reduceOrScan(operation, Op::Or);
    case spv::OpGroupNonUniformLogicalXor:
    case spv::OpGroupNonUniformBitwiseXor: return reduceOrScan(operation, Op::Xor);
    default: return {};
  }
}

}  // namespace

UInt firstActiveLane() { return lowestBit(ir::ballot(ir::activeMask())); }

std::optional<Scalars> evaluateSubgroup(const Operation& operation) {
  // The KHR forms of the votes and ballots have no scope operand before their value.
  const size_t last = operation.operandCount() - 1;
  switch (operation.op()) {
    case spv::OpGroupNonUniformElect: return Scalars{ir::laneIndex() == firstActiveLane()};
    case spv::OpSubgroupAllKHR:
    case spv::OpGroupNonUniformAll: return Scalars{ir::all(predicate(operation, last))};
    case spv::OpSubgroupAnyKHR:
    case spv::OpGroupNonUniformAny: return Scalars{ir::any(predicate(operation, last))};
    case spv::OpSubgroupAllEqualKHR:
    case spv::OpGroupNonUniformAllEqual: return allEqual(operation.numbers(last));
    case spv::OpSubgroupBallotKHR:
    case spv::OpGroupNonUniformBallot: return ballotVector(predicate(operation, last));
    case spv::OpSubgroupFirstInvocationKHR:
    case spv::OpGroupNonUniformBroadcastFirst: return shuffleEach(operation.operand(last), firstActiveLane());
    case spv::OpSubgroupReadInvocationKHR:
    case spv::OpGroupNonUniformBroadcast:
    case spv::OpGroupNonUniformShuffle: return shuffleBy(operation, kLanes, [](auto, auto index) { return index; });
    case spv::OpGroupNonUniformShuffleXor:
      return shuffleBy(operation, kLanes, [](auto lane, auto mask) { return lane ^ mask; });
    case spv::OpGroupNonUniformShuffleUp:
      return shuffleBy(operation, kLanes, [](auto lane, auto step) { return lane - step; });
    case spv::OpGroupNonUniformShuffleDown:
      return shuffleBy(operation, kLanes, [](auto lane, auto step) { return lane + step; });
    case spv::OpGroupNonUniformRotateKHR: return rotate(operation);
    case spv::OpGroupNonUniformQuadAllKHR: return Scalars{!anyInQuad(!predicate(operation, 0))};
    case spv::OpGroupNonUniformQuadAnyKHR: return Scalars{anyInQuad(predicate(operation, 0))};
    case spv::OpGroupNonUniformQuadBroadcast:
      return shuffleBy(operation, kQuadLanes, [](auto lane, auto index) { return (lane & ~(kQuadLanes - 1)) + index; });
    case spv::OpGroupNonUniformQuadSwap:
      return shuffleBy(operation, kQuadLanes - 1, [](auto lane, auto way) { return lane ^ (way + 1U); });
    case spv::OpGroupNonUniformInverseBallot:
      return Scalars{((ballotOperand(operation, 1) >> ir::laneIndex()) & 1U) != 0U};
    case spv::OpGroupNonUniformBallotBitExtract: return extractBallotBit(operation);
    case spv::OpGroupNonUniformBallotBitCount: return asResult(operation, countBallot(operation));
    case spv::OpGroupNonUniformBallotFindLSB: return asResult(operation, lowestBit(ballotOperand(operation, 1)));
    case spv::OpGroupNonUniformBallotFindMSB:
      return asResult(operation, UInt::of(Op::HighestBit, ballotOperand(operation, 1)));
    default: return evaluateGroupArithmetic(operation);
  }
}

}  // namespace swivel::shader::spirv

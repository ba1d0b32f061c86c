// The 2x2 quads of lanes that derivatives are taken in.
#pragma once

#include <optional>

#include "ir/values.hpp"

namespace swivel::ir {

inline UInt firstOfQuad(UInt value) {
  return permute(value, [](uint32_t lane) { return lane & ~3U; });
}

// Whether firstOfQuad() made it.
constexpr bool isFirstOfQuad(const Instruction& instruction) {
  return instruction.op == Op::Permute && instruction.immediate == 0xcccc888844440000;
}

inline constexpr uint32_t kQuadLanes = 0xf;
inline constexpr uint32_t kFirstLanesOfQuads = 0x1111;

// A ballot of the quads that hold any of the lanes.
inline UInt ballotOfQuads(Bool lanes) {
  UInt bits = ballot(lanes);
  bits = bits | bits >> 1U;
  return ((bits | bits >> 2U) & kFirstLanesOfQuads) * kQuadLanes;
}

inline Bool wholeQuads(Bool lanes) {
  // A fragment shader's lanes mostly come from here already.
  const Builder& builder = Builder::current();
  const auto inputOf = [&](Id value, Op op, std::optional<uint64_t> constant) {
    if (value == kNoId || builder.at(value).op != op) return kNoId;
    const auto& operands = builder.at(value).operands;
    return !constant || builder.constantBits(operands[1]) == constant ? operands[0] : kNoId;
  };
  const Id firstLanes = inputOf(inputOf(lanes.id(), Op::LaneBit, {}), Op::Mul, kQuadLanes);
  return inputOf(firstLanes, Op::And, kFirstLanesOfQuads) != kNoId ? lanes : laneBit(ballotOfQuads(lanes));
}

// As the immediate of an ActiveMask: the inactive lanes of active quads count too. A derivative may read their results.
inline constexpr uint64_t kWholeQuads = 1;

// As any(), with those lanes.
inline Bool anyInActiveQuads(Bool value) {
  const Bool quads = Bool::fromId(Builder::current().emit(Op::ActiveMask, Type::Bool, {}, kWholeQuads));
  return (ballot(value) & ballot(quads)) != 0U;
}

}  // namespace swivel::ir

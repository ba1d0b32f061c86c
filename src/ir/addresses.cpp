#include "ir/addresses.hpp"

#include "ir/bounds.hpp"
#include "ir/values.hpp"

namespace swivel::ir {
namespace {

constexpr uint32_t kLargestStride = 4096;

// Takes the constant off a sum that cannot wrap, and gives it. Loads from an array's elements then share their base.
uint64_t takeAddend(const Builder& builder, UInt& value) {
  const Instruction& sum = builder.at(value.id());
  if (sum.op != Op::Add || !builder.inScope(value.id())) return 0;
  const std::optional<uint64_t> addend = builder.constantBits(sum.operands[1]);
  if (!addend || highestValueOf(builder, sum.operands[0]) + *addend > UINT32_MAX) return 0;
  value = UInt::fromId(sum.operands[0]);
  return *addend;
}

}  // namespace

AddressLowering::AddressLowering(const Program& program, const Uniformity& uniformity, Builder& out)
    : program_(program),
      uniformity_(uniformity),
      out_(out),
      affine_(program.instructions.size()),
      written_(program.variables.size(), {kNoId, kNoId}) {
  for (const Instruction& write : program.instructions) {
    if (write.op != Op::Write) continue;
    auto& [first, last] = written_[write.immediate];
    last = write.operands[0];
    if (first == kNoId) first = last;
  }
}

// A loop's phi that takes uniform steps keeps its stride, even in the lanes that have left the loop.
void AddressLowering::trackInduction(Id read, Id lowered) {
  const auto [start, next] = written_[program_.instructions[read].immediate];
  if (start >= read || affine_[start].first == kNoId || next <= read) return;
  const Instruction& step = program_.instructions[next];
  const auto [a, b] = std::pair(step.operands[0], step.operands[1]);
  if (step.op != Op::Add || (a != read && b != read) || !uniformity_.isUniform(a == read ? b : a)) return;
  affine_[read] = {shuffle(UInt::fromId(lowered), 0U).id(), affine_[start].stride};
}

AddressLowering::Affine AddressLowering::affineOperand(Id id, const Instruction& lowered, size_t operand) const {
  const Id source = program_.instructions[id].operands[operand];
  return uniformity_.isUniform(source) ? Affine{lowered.operands[operand], 0} : affine_[source];
}

void AddressLowering::track(Id id, const Instruction& lowered, Id result) {
  if (lowered.type != Type::I32 || uniformity_.isUniform(id)) return;
  const Op op = lowered.op;
  if (op == Op::Read) trackInduction(id, result);
  if (op == Op::LaneIndex) affine_[id] = {out_.constant(Type::I32, 0), 1};
  if (op != Op::Add && op != Op::Sub && op != Op::Mul && op != Op::ShiftLeft) return;
  const Affine a = affineOperand(id, lowered, 0);
  const Affine b = affineOperand(id, lowered, 1);
  if (a.first == kNoId || b.first == kNoId) return;
  uint32_t stride = op == Op::Add ? a.stride + b.stride : a.stride - b.stride;
  if (op == Op::Mul || op == Op::ShiftLeft) {
    const auto factor = out_.constantBits(lowered.operands[1]);
    if (!factor) return;
    stride = op == Op::Mul ? a.stride * uint32_t(*factor) : a.stride << *factor % 32;
  }
  affine_[id] = {out_.emit(op, Type::I32, {a.first, b.first}), stride};
}

// The base is found from the last lane, because the first lanes may have wrapped below zero and be guarded off.
void AddressLowering::splitOffset(Instruction& access, Affine offset) {
  const uint32_t span = offset.stride * (kLanes - 1);
  UInt last = UInt::fromId(offset.first) + span;
  if (access.op == Op::Load) access.immediate += takeAddend(out_, last);
  access.operands[kBase] = (Address::fromId(access.operands[kBase]) + convert<Address>(last)).id();
  access.operands[kOffset] = (laneIndex() * offset.stride).id();
  access.immediate -= span;
}

Id AddressLowering::uniformAccess(Id id, Instruction access, Id mask) {
  const Instruction& original = program_.instructions[id];
  const bool uniformGuard = uniformity_.isUniform(original.operands[kGuard]);
  const Bool guard = Bool::fromId(access.operands[kGuard]);
  if (access.op == Op::Load) {
    if (uniformGuard) return out_.emit(access);
    access.operands[kGuard] = (ballot(guard) != 0U).id();
    return out_.emit(Op::Select, access.type, {guard.id(), out_.emit(access), out_.constant(access.type, 0)});
  }
  // Of the lanes that store, the last wins.
  const UInt lanes = ballot(guard & Bool::fromId(mask));
  if (!uniformGuard) access.operands[kGuard] = (lanes != 0U).id();
  if (Id& value = access.operands[kStored]; !uniformity_.isUniform(original.operands[kStored]))
    value = out_.emit(Op::Shuffle, out_.typeOf(value), {value, UInt::of(Op::HighestBit, lanes).id()});
  return out_.emit(access);
}

Id AddressLowering::access(Id id, Instruction lowered, Id mask) {
  const Affine offset = affineOperand(id, lowered, kOffset);
  const bool uniformBase = uniformity_.isUniform(program_.instructions[id].operands[kBase]);
  if (uniformBase && offset.first != kNoId && offset.stride <= kLargestStride) {
    splitOffset(lowered, offset);
    if (offset.stride == 0 && lowered.op != Op::Atomic) return uniformAccess(id, lowered, mask);
  }
  Id& guard = lowered.operands[kGuard];
  if (lowered.op != Op::Load) guard = out_.emit(Op::And, Type::Bool, {guard, mask});
  return out_.emit(lowered);
}

uint32_t strideOf(const Program& program, Id offset) {
  const Instruction& product = program.instructions[offset];
  if (product.op == Op::LaneIndex) return 1;
  if (product.op != Op::Mul && product.op != Op::ShiftLeft) return 0;
  const Instruction& factor = program.instructions[product.operands[1]];
  if (program.instructions[product.operands[0]].op != Op::LaneIndex || factor.op != Op::Constant) return 0;
  const uint64_t stride = product.op == Op::Mul ? factor.immediate : uint64_t{1} << factor.immediate % 32;
  return stride <= kLargestStride ? uint32_t(stride) : 0;
}

}  // namespace swivel::ir

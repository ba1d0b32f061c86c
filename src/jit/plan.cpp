#include "jit/plan.hpp"

#include <algorithm>
#include <queue>

#include "ir/addresses.hpp"

namespace swivel::jit {
namespace {

using namespace ir;

void findLifetimes(Plan& plan) {
  const auto touch = [&](Lifetime& lifetime, Id id) {
    lifetime.first = std::min(lifetime.first, id);
    // What a loop takes from outside must last for all its iterations.
    const Id loop = plan.structure.outermostLoop(id, lifetime.first);
    lifetime.last = std::max(lifetime.last, loop == kNoId ? id : plan.structure.regionEnd(loop));
  };
  for (Id id = 0; id < plan.size(); ++id) {
    const Instruction& instruction = plan.at(id);
    plan.values[id] = {id, id};
    for (const Id operand : operandsOf(instruction)) touch(plan.values[operand], id);
    if (instruction.op == Op::Read || instruction.op == Op::Write) touch(plan.variables[instruction.immediate], id);
  }
}

// A linear scan that reuses the register freed last, which is the likeliest to be in the cache.
void assignRegisters(Plan& plan) {
  struct Held {
    Id last;
    uint32_t offset;
    bool wide;
    bool operator<(const Held& other) const { return last > other.last; }
  };
  std::priority_queue<Held> held;
  std::array<std::vector<uint32_t>, 2> free;
  const auto assign = [&](Lifetime& lifetime, Type type) {
    for (; !held.empty() && held.top().last <= lifetime.first; held.pop())
      free[held.top().wide].push_back(held.top().offset);
    std::vector<uint32_t>& pool = free[isWide(type)];
    if (pool.empty()) {
      pool.push_back(plan.registerBytes);
      plan.registerBytes += isWide(type) ? kWideRegisterBytes : kRegisterBytes;
    }
    lifetime.offset = pool.back();
    pool.pop_back();
    held.push({lifetime.last, lifetime.offset, isWide(type)});
  };
  for (Id id = 0; id < plan.size(); ++id) {
    const Instruction& instruction = plan.at(id);
    if (instruction.type != Type::Void) assign(plan.values[id], instruction.type);
    if (instruction.op == Op::Write && plan.variables[instruction.immediate].first == id)
      assign(plan.variables[instruction.immediate], plan.program.variables[instruction.immediate]);
  }
}

}  // namespace

Plan::Plan(Program lowered)
    : program(std::move(lowered)),
      structure(program),
      uniformity(program, structure),
      values(program.instructions.size()),
      variables(program.variables.size()) {
  findLifetimes(*this);
  assignRegisters(*this);
}

bool Plan::accessesFrame(Id id) const {
  const Instruction& base = at(at(id).operands[kBase]);
  return base.op == Op::Add && at(base.operands[0]).op == Op::Frame;
}

StepKind Plan::kindOf(Id id) const {
  const Instruction& instruction = at(id);
  const auto& operands = instruction.operands;
  StepKind kind{instruction.op, instruction.type, Type::Void, instruction.bytes, instruction.flags};
  if (operands[0] != kNoId) kind.source = at(operands[0]).type;
  if (instruction.op == Op::Store) kind.type = at(operands[kStored]).type;
  if (accessesMemory(instruction.op) && uniformity.isUniform(operands[kBase])) {
    const bool contiguous = strideOf(program, operands[kOffset]) == instruction.bytes;
    kind.addressing = uniformity.isUniform(id) ? Addressing::Uniform
                      : contiguous             ? Addressing::Contiguous
                                               : Addressing::Indexed;
  }
  return kind;
}

}  // namespace swivel::jit

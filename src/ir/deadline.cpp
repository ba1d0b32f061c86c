#include <cstddef>

#include "ir/ops.hpp"
#include "ir/passes.hpp"
#include "ir/verifier.hpp"

namespace swivel::ir {

Program addDeadlineChecks(const Program& program) {
  constexpr uint32_t kFrameAlignment = 64;
  Program result{{}, program.variables, program.frameBytes + kFrameAlignment};
  const auto add = [&](const Instruction& instruction) {
    result.instructions.push_back(instruction);
    return Id(result.instructions.size() - 1);
  };
  const Id deadline = add({.op = Op::Frame, .type = Type::I64, .immediate = program.frameBytes});
  const Id noOffset = add({.op = Op::Constant, .type = Type::I32});
  const Id always = add({.op = Op::Constant, .type = Type::Bool, .immediate = 1});
  const auto load = [&](Id base, uint64_t displacement, Memory memory) {
    return add({Op::Load, Type::I64, 8, uint8_t(memory), {base, noOffset, always, kNoId, kNoId}, displacement});
  };

  std::vector<Id> mapped;
  const auto copy = [&](const Instruction& instruction) { mapped.push_back(add(renumbered(instruction, mapped))); };
  auto next = program.instructions.begin();
  for (; next != program.instructions.end() && isLeaf(next->op); ++next) copy(*next);
  const Id whole = add({.op = Op::Block});
  for (; next != program.instructions.end(); ++next) {
    if (next->op == Op::EndLoop) {
      const Id now = load(load(deadline, offsetof(Deadline, clock), Memory::Mutable), 0, Memory::Volatile);
      const Id limit = load(deadline, offsetof(Deadline, time), Memory::Mutable);
      const Id late = add({.op = Op::LessU, .type = Type::Bool, .operands = {limit, now, kNoId, kNoId, kNoId}});
      add({.op = Op::Break, .operands = {late, kNoId, kNoId, kNoId, kNoId}, .immediate = whole});
    }
    copy(*next);
  }
  add({.op = Op::EndBlock});
  verify(result, Form::Final, "addDeadlineChecks");
  return result;
}

}  // namespace swivel::ir

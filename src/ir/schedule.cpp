// Dead code removal and hoisting: both choose a new order for the instructions that are needed.
#include <algorithm>

#include "ir/passes.hpp"
#include "ir/structure.hpp"

namespace swivel::ir {
namespace {

// Many lists of instructions, each instruction in one at most.
class Lists {
 public:
  Lists(size_t lists, size_t instructions) : first_(lists, kNoId), next_(instructions, kNoId) {}
  void prepend(size_t list, Id id) {
    next_[id] = first_[list];
    first_[list] = id;
  }
  template <typename Visit>
  void forEach(size_t list, Visit visit) const {
    for (Id id = first_[list]; id != kNoId; id = next_[id]) visit(id);
  }

 private:
  std::vector<Id> first_;
  std::vector<Id> next_;
};

// An instruction needs its operands and the construct around it; a Read, its Writes; a construct, its Breaks.
std::vector<uint8_t> findNeeded(const Program& program, const Structure& structure, IdleLoops idle) {
  const size_t count = program.instructions.size();
  std::vector<uint8_t> needed(count);
  std::vector<Id> work;
  const auto need = [&](Id id) {
    if (id == kNoId || needed[id]) return;
    needed[id] = 1;
    work.push_back(id);
  };
  Lists writes(program.variables.size(), count);
  Lists parts(count, count);
  for (Id id = 0; id < count; ++id) {
    const Instruction& instruction = program.instructions[id];
    if (instruction.op == Op::Write) writes.prepend(instruction.immediate, id);
    if (instruction.op == Op::Break) parts.prepend(instruction.immediate, id);
    if (closesRegion(instruction.op)) parts.prepend(structure.constructOf(id), id);
    if (hasEffect(instruction) || (instruction.op == Op::Loop && idle == IdleLoops::Keep)) need(id);
  }
  std::vector<uint8_t> isRead(program.variables.size());
  while (!work.empty()) {
    const Id id = work.back();
    work.pop_back();
    const Instruction& instruction = program.instructions[id];
    if (isLeaf(instruction.op)) continue;
    for (const Id operand : operandsOf(instruction)) need(operand);
    need(structure.constructAround(id));
    parts.forEach(id, need);
    if (instruction.op == Op::Read && !isRead[instruction.immediate]) {
      isRead[instruction.immediate] = 1;
      writes.forEach(instruction.immediate, need);
    }
  }
  return needed;
}

// Leaves first. `before` names, for each instruction that moves, the Loop that it goes in front of.
Program reorder(const Program& program, const std::vector<uint8_t>& needed, const std::vector<Id>& before) {
  const size_t count = program.instructions.size();
  Program result{{}, program.variables, program.frameBytes};
  result.instructions.reserve(std::count(needed.begin(), needed.end(), 1));
  std::vector<Id> mapped(count, kNoId);
  const auto place = [&](Id id) {
    if (!needed[id] || mapped[id] != kNoId) return;
    mapped[id] = Id(result.instructions.size());
    result.instructions.push_back(renumbered(program.instructions[id], mapped));
  };
  Lists hoisted(count, count);
  for (Id id = Id(before.size()); id-- > 0;)
    if (before[id] != kNoId) hoisted.prepend(before[id], id);
  for (Id id = 0; id < count; ++id)
    if (isLeaf(program.instructions[id].op)) place(id);
  for (Id id = 0; id < count; ++id) {
    hoisted.forEach(id, place);
    place(id);
  }
  return result;
}

}  // namespace

Program removeDeadCode(const Program& program, IdleLoops idle) {
  return reorder(program, findNeeded(program, Structure(program), idle), {});
}

Program hoistInvariants(const Program& program, IdleLoops idle) {
  const Structure structure(program);
  const std::vector<uint8_t> needed = findNeeded(program, structure, idle);
  std::vector<Id> before(program.instructions.size(), kNoId);
  // Work does not leave a region that is seldom entered.
  std::vector<Id> unlikely{0};
  for (Id id = 0; id < before.size(); ++id) {
    const Instruction& instruction = program.instructions[id];
    if (unlikely.size() > 1 && id == structure.regionEnd(unlikely.back())) unlikely.pop_back();
    if (instruction.op == Op::Else && program.instructions[structure.constructOf(id)].immediate == kLikely)
      unlikely.push_back(id);
    if (!needed[id] || !isPure(instruction) || isLeaf(instruction.op)) continue;
    Id earliest = unlikely.back();
    for (const Id operand : operandsOf(instruction))
      if (!isLeaf(program.instructions[operand].op)) earliest = std::max(earliest, std::min(before[operand], operand));
    before[id] = structure.outermostLoop(id, earliest);
  }
  return reorder(program, needed, before);
}

}  // namespace swivel::ir

#include "ir/uniformity.hpp"

#include <algorithm>

namespace swivel::ir {

// An optimistic fixed point: everything starts out uniform, and a pass is repeated if it changes a fact that it has
// used.
class Uniformity::Pass {
 public:
  Pass(Uniformity& result, const Program& program, const Structure& structure)
      : facts_(result.facts_), variables_(result.variables_), program_(program), structure_(structure) {}

  bool converges() {
    for (Variable& variable : variables_) variable.read = false;
    for (Id id = 0; id < facts_.size(); ++id) visit(id, program_.instructions[id]);
    return converged_;
  }

 private:
  void visit(Id id, const Instruction& instruction) {
    bool& varying = facts_[id].varying;
    const Id first = instruction.operands[0];
    switch (instruction.op) {
      case Op::LaneIndex:
      case Op::Varying:
      case Op::LaneBit:
      case Op::Atomic: varying = true; break;
      case Op::Ballot: break;
      case Op::Shuffle: varying = facts_[first].varying && facts_[instruction.operands[1]].varying; break;
      case Op::ActiveMask: varying = lanesWait(id, kNoId); break;
      case Op::Read: varying = read(variables_[instruction.immediate]); break;
      case Op::Write:
        if (instruction.flags != kUndefined) write(variables_[instruction.immediate], first);
        break;
      case Op::If: facts_[id].waitingFrom = facts_[first].varying ? id : kNoId; break;
      case Op::Loop: joined_ = kNoId; break;
      case Op::EndIf:
      case Op::EndBlock:
      case Op::EndLoop: joined_ = structure_.constructOf(id); break;
      case Op::Break:
        varying = lanesWait(id, Id(instruction.immediate));
        if (varying) diverge(id, Id(instruction.immediate));
        break;
      default:
        for (const Id operand : operandsOf(instruction)) varying |= facts_[operand].varying;
    }
  }

  // Whether lanes may be waiting in a construct between `id` and `outer`.
  bool lanesWait(Id id, Id outer) const {
    for (Id at = structure_.constructAround(id); at != outer; at = structure_.constructAround(at))
      if (facts_[at].waitingFrom < id) return true;
    return false;
  }

  // Some lanes take this Break while others go on. In a loop, they are waiting when the next iteration begins.
  void diverge(Id breakId, Id target) {
    for (Id at = structure_.constructAround(breakId); at != target; at = structure_.constructAround(at))
      facts_[at].leaks = true;
    const Id from = std::min(breakId, structure_.outermostLoop(breakId, target));
    if (from >= facts_[target].waitingFrom) return;
    facts_[target].waitingFrom = from;
    if (from < breakId) converged_ = false;
  }

  bool read(Variable& variable) {
    if (joined_ != kNoId && facts_[joined_].waitingFrom != kNoId) {
      const bool sameForAll =
          variable.onlyValue != kNoId && structure_.outermostLoop(variable.onlyValue, joined_) == kNoId;
      variable.blends = !sameForAll;
      variable.varying |= variable.blends;
    }
    variable.read = true;
    return variable.varying;
  }

  void write(Variable& variable, Id value) {
    variable.onlyValue = !variable.written || variable.onlyValue == value ? value : kNoId;
    variable.written = true;
    if (variable.varying || !facts_[value].varying) return;
    variable.varying = true;
    if (variable.read) converged_ = false;
  }

  std::vector<Facts>& facts_;
  std::vector<Variable>& variables_;
  const Program& program_;
  const Structure& structure_;
  // The construct that the Reads here are the exit phis of.
  Id joined_ = kNoId;
  bool converged_ = true;
};

Uniformity::Uniformity(const Program& program, const Structure& structure)
    : facts_(program.instructions.size()), variables_(program.variables.size()) {
  while (!Pass(*this, program, structure).converges()) {
  }
}

}  // namespace swivel::ir

// Every few iterations, the outer loop starts by running ahead, without effects, to find what the inner loop will be
// given in each of them. It then runs those instances of the inner loop together. In place of the inner loop, each
// outer iteration takes its instance's results.
#include "jit/jam.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <vector>

#include "ir/passes.hpp"
#include "ir/verifier.hpp"
#include "jit/interleave.hpp"

namespace swivel::jit {
namespace {

using namespace ir;

constexpr uint32_t kInstances = 4;
constexpr Id kMaxInnerSize = 400;
constexpr Id kMaxOuterSize = 4000;
// Each attempt copies the outer loop several times.
constexpr int kMaxAttempts = 3;
// Running ahead repeats work, so it may take only this many times the inner loop's instructions.
constexpr Id kMaxRunAheadShare = 3;

// Whether it starts an innermost loop without effects, inside another.
bool isPureInnerLoop(const Plan& plan, Id loop) {
  const Id outer = plan.structure.loopAround(loop);
  if (plan.at(loop).op != Op::Loop || outer == kNoId) return false;
  const Id end = plan.structure.regionEnd(loop);
  const auto isLocal = [&](const Instruction& in) {
    return !hasEffect(in) && in.op != Op::Loop && (in.op != Op::Load || isPure(in)) &&
           (in.op != Op::Break || in.immediate >= loop);
  };
  return end - loop <= kMaxInnerSize && plan.structure.regionEnd(outer) - outer <= kMaxOuterSize &&
         std::all_of(&plan.at(loop + 1), &plan.at(end), isLocal);
}

// How much later each iteration ends than the last, once that has settled.
uint32_t recurrenceCycles(const Plan& plan, Id loop) {
  const Id end = plan.structure.regionEnd(loop);
  std::map<uint64_t, uint32_t> written;
  std::vector<uint32_t> ready(end - loop);
  uint32_t latest = 0;
  uint32_t before = 0;
  for (int iteration = 0; iteration < 4; ++iteration) {
    before = latest;
    for (Id id = loop + 1; id < end; ++id) {
      const Instruction& in = plan.at(id);
      uint32_t time = in.op == Op::Read ? written[in.immediate] : 0;
      for (const Id operand : operandsOf(in)) time = std::max(time, operand > loop ? ready[operand - loop] : 0);
      if (in.op == Op::Write) latest = std::max(latest, written[in.immediate] = time);
      ready[id - loop] = time + (isPure(in) ? latencyOf(plan, id) : 0);
    }
  }
  return latest - before;
}

// Whether the core is idle for at least half of each iteration.
bool isLatencyBound(const Plan& plan, Id loop, const Target& target) {
  constexpr uint32_t kSlotsPerCycle = 3;
  constexpr uint32_t kDividerSlots = 12;
  // Taking turns costs about this much.
  uint32_t slots = 2 * kSlotsPerCycle;
  uint32_t dividerSlots = 0;
  for (Id id = loop + 1; id < plan.structure.regionEnd(loop); ++id) {
    const Op op = plan.at(id).op;
    slots += op != Op::Read && op != Op::Write && !isControl(op);
    dividerSlots += op == Op::FDiv || op == Op::Sqrt ? kDividerSlots : 0;
  }
  const uint32_t busySlots = std::max(slots, dividerSlots) * (kRegisterBytes / target.vectorBytes);
  return recurrenceCycles(plan, loop) * kSlotsPerCycle >= 2 * busySlots;
}

class Jam {
 public:
  Jam(const Plan& plan, Id inner)
      : plan_(plan),
        inner_(inner),
        innerEnd_(plan.structure.regionEnd(inner)),
        outer_(plan.structure.loopAround(inner)),
        outerEnd_(plan.structure.regionEnd(outer_)),
        result_{{}, plan.program.variables, plan.program.frameBytes},
        main_{std::vector<Id>(plan.size(), kNoId), {}, true} {}

  std::optional<Program> run() {
    for (Id id = 0; id < plan_.size(); ++id) {
      if (id == outer_) declareInstances();
      if (id == inner_) {
        forEachResult([&](uint64_t variable) { write(variable, read(instances_[0].copy.variables.at(variable))); });
        id = innerEnd_;
        continue;
      }
      append(main_, id);
      if (id == outer_) startIteration();
    }
    Program program = removeDeadCode(result_, IdleLoops::Drop);
    if (std::ranges::count(program.instructions, kUnknowable, &Instruction::op) != 0) return {};
    return program;
  }

 private:
  // Stands for a value that cannot be found by running ahead. A lowered program has no such operation.
  static constexpr Op kUnknowable = Op::Varying;

  // What the plan's values and variables have become, in one copy of its code.
  struct Copy {
    std::vector<Id> values;
    std::map<uint64_t, uint64_t> variables;
    bool keepsVariables = false;
  };
  struct Instance {
    Copy copy;
    // The variables that hold the inner loop's operands from the outer loop.
    std::map<Id, uint64_t> inputs;
    uint64_t isRunning = 0;
  };

  Id add(const Instruction& instruction) {
    result_.instructions.push_back(instruction);
    return Id(result_.instructions.size() - 1);
  }
  Id add(Op op, Type type = Type::Void, Id a = kNoId, Id b = kNoId, uint64_t immediate = 0) {
    return add({.op = op, .type = type, .operands = {a, b, kNoId, kNoId, kNoId}, .immediate = immediate});
  }
  Id constant(Type type, uint64_t bits = 0) {
    const auto [entry, isNew] = constants_.try_emplace({type, bits});
    return isNew ? entry->second = add(Op::Constant, type, kNoId, kNoId, bits) : entry->second;
  }
  Id unknowable(Type type) { return add(kUnknowable, type, constant(type)); }
  Id read(uint64_t variable) { return add(Op::Read, result_.variables[variable], kNoId, kNoId, variable); }
  void write(uint64_t variable, Id value) { add(Op::Write, Type::Void, value, kNoId, variable); }
  void clear(uint64_t variable) { write(variable, constant(result_.variables[variable])); }
  void leave(Id construct, Id condition) { add(Op::Break, Type::Void, condition, kNoId, construct); }
  uint64_t newVariable(Type type) {
    result_.variables.push_back(type);
    return result_.variables.size() - 1;
  }
  uint64_t variableOf(Copy& copy, uint64_t variable) {
    if (copy.keepsVariables) return variable;
    const auto [entry, isNew] = copy.variables.try_emplace(variable);
    return isNew ? entry->second = newVariable(result_.variables[variable]) : entry->second;
  }
  bool usesVariable(Id id) const { return plan_.at(id).op == Op::Read || plan_.at(id).op == Op::Write; }

  void append(Copy& copy, Id id) {
    Instruction instruction = renumbered(plan_.at(id), copy.values);
    if (usesVariable(id)) instruction.immediate = variableOf(copy, instruction.immediate);
    copy.values[id] = add(instruction);
  }

  // Visits the variables that the inner loop writes for the code after it.
  template <typename Visit>
  void forEachResult(Visit visit) {
    for (Id id = inner_; id < innerEnd_; ++id) {
      const Instruction& in = plan_.at(id);
      const auto writesIt = [&](const Instruction& other) {
        return other.op == in.op && other.immediate == in.immediate;
      };
      if (in.op == Op::Write && plan_.variables[in.immediate].last > innerEnd_ &&
          std::none_of(&plan_.at(inner_), &in, writesIt))
        visit(in.immediate);
    }
  }

  void declareInstances() {
    clear(waiting_ = newVariable(Type::I32));
    for (Instance& instance : instances_) {
      instance.copy.values = main_.values;
      instance.isRunning = newVariable(Type::Bool);
      for (Id id = inner_; id < innerEnd_; ++id) {
        if (usesVariable(id)) variableOf(instance.copy, plan_.at(id).immediate);
        for (const Id operand : operandsOf(plan_.at(id))) {
          if (operand > outer_ && operand < inner_ && !instance.inputs.contains(operand))
            instance.inputs[operand] = newVariable(plan_.at(operand).type);
        }
      }
      forEachResult([&](uint64_t variable) { clear(instance.copy.variables.at(variable)); });
    }
  }

  void startIteration() {
    const Id waiting = read(waiting_);
    add(Op::If, Type::Void, add(Op::Equal, Type::Bool, waiting, constant(Type::I32)));
    runAhead();
    runInstances();
    write(waiting_, constant(Type::I32, instances_.size() - 1));
    add(Op::Else);
    for (size_t next = 1; next < instances_.size(); ++next) {
      forEachResult([&](uint64_t variable) {
        write(instances_[next - 1].copy.variables.at(variable), read(instances_[next].copy.variables.at(variable)));
      });
    }
    write(waiting_, add(Op::Sub, Type::I32, waiting, constant(Type::I32, 1)));
    add(Op::EndIf);
  }

  void runAhead() {
    for (const Instance& instance : instances_) {
      clear(instance.isRunning);
      for (const auto& [original, variable] : instance.copy.variables) clear(variable);
      for (const auto& [original, variable] : instance.inputs) clear(variable);
    }
    const Id ahead = add(Op::Block);
    Copy state = main_;
    for (Instance& instance : instances_) {
      // Two copies, so that finding the inputs depends on nothing that follows the inner loop.
      Copy finding = copyOfBody(state, inner_, ahead);
      capture(finding, instance);
      state = copyOfBody(state, outerEnd_, ahead);
    }
    add(Op::EndBlock);
  }

  // The outer loop's body up to `end`, without its effects, on copies of the variables that `from` has left.
  Copy copyOfBody(Copy& from, Id end, Id exit) {
    Copy copy{main_.values};
    for (Id id = outer_; id < outerEnd_; ++id) {
      const uint64_t variable = plan_.at(id).immediate;
      if (usesVariable(id) && plan_.variables[variable].first < outer_ && !copy.variables.contains(variable))
        write(variableOf(copy, variable), read(variableOf(from, variable)));
    }
    for (Id id = 0; id <= outer_; ++id)
      if (opensRegion(plan_.at(id).op)) copy.values[id] = exit;
    for (Id id = outer_ + 1; id < end; ++id) {
      const Instruction& in = plan_.at(id);
      if (in.op == Op::Loop && plan_.structure.regionEnd(id) < end) {
        id = skipLoop(copy, id);
      } else if (hasEffect(in) || (in.op == Op::Load && !isPure(in))) {
        if (in.type != Type::Void) copy.values[id] = unknowable(in.type);
      } else {
        append(copy, id);
      }
    }
    return copy;
  }

  // Makes all that depends on a loop unknowable, and gives its end.
  Id skipLoop(Copy& copy, Id loop) {
    const Id end = plan_.structure.regionEnd(loop);
    for (Id id = loop; id < end; ++id) {
      const Instruction& in = plan_.at(id);
      if (in.op == Op::Write) write(variableOf(copy, in.immediate), unknowable(result_.variables[in.immediate]));
      if (in.op == Op::Break && in.immediate < loop) leave(copy.values[in.immediate], unknowable(Type::Bool));
    }
    return end;
  }

  // Ends a copy that has reached the inner loop.
  void capture(Copy& finding, const Instance& instance) {
    write(instance.isRunning, constant(Type::Bool, 1));
    for (const auto& [value, variable] : instance.inputs) write(variable, finding.values[value]);
    for (const auto& [original, variable] : instance.copy.variables)
      if (plan_.variables[original].first < inner_) write(variable, read(variableOf(finding, original)));
    for (Id region = plan_.structure.regionOf(inner_); region != outer_; region = plan_.structure.regionOf(region))
      add(plan_.at(region).op == Op::Block ? Op::EndBlock : Op::EndIf);
  }

  // They take turns, an iteration each, and the CPU overlaps those. Alternating their instructions is no faster.
  void runInstances() {
    for (Instance& instance : instances_)
      for (const auto& [value, variable] : instance.inputs) instance.copy.values[value] = read(variable);
    const Id loop = add(Op::Loop);
    for (Instance& instance : instances_) iterate(instance);
    Id anyRuns = read(instances_[0].isRunning);
    for (size_t i = 1; i < instances_.size(); ++i)
      anyRuns = add(Op::Or, Type::Bool, anyRuns, read(instances_[i].isRunning));
    leave(loop, add(Op::Xor, Type::Bool, anyRuns, constant(Type::Bool, 1)));
    add(Op::EndLoop);
  }

  void iterate(Instance& instance) {
    add(Op::If, Type::Void, read(instance.isRunning));
    const Id goesOn = add(Op::Block);
    instance.copy.values[inner_] = add(Op::Block);
    for (Id id = inner_ + 1; id < innerEnd_; ++id) append(instance.copy, id);
    leave(goesOn, constant(Type::Bool, 1));
    add(Op::EndBlock);
    clear(instance.isRunning);
    add(Op::EndBlock);
    add(Op::EndIf);
  }

  const Plan& plan_;
  const Id inner_;
  const Id innerEnd_;
  const Id outer_;
  const Id outerEnd_;
  Program result_;
  Copy main_;
  std::array<Instance, kInstances> instances_;
  // The variable that counts the instances whose results are yet to be taken.
  uint64_t waiting_ = 0;
  std::map<std::pair<Type, uint64_t>, Id> constants_;
};

}  // namespace

std::optional<Program> jamLoops(const Plan& plan, const Target& target) {
  // Values that outlive a Yield have places in the call's memory, which the caller has sized for this plan.
  if (std::ranges::count(plan.program.instructions, Op::Yield, &Instruction::op) != 0) return {};
  int attempts = 0;
  for (Id id = 0; id < plan.size() && attempts < kMaxAttempts; ++id) {
    if (!isPureInnerLoop(plan, id) || !isLatencyBound(plan, id, target)) continue;
    ++attempts;
    std::optional<Program> jammed = Jam(plan, id).run();
    const Id allowance = kInstances * (1 + kMaxRunAheadShare) * (plan.structure.regionEnd(id) - id);
    if (!jammed || jammed->instructions.size() > plan.size() + allowance) continue;
    verify(*jammed, Form::Final, "jamLoops");
    return jammed;
  }
  return {};
}

}  // namespace swivel::jit

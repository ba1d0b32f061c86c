#include <algorithm>

#include "ir/builder.hpp"
#include "ir/passes.hpp"
#include "ir/structure.hpp"

namespace swivel::ir {
namespace {

constexpr uint32_t kNone = ~0U;

// Where the variables of a program are used. A value that is used outside its scope counts as one more variable.
struct VariableUses {
  struct Variable {
    Type type;
    Id first = kNoId;
    Id last = 0;
    Id lastRead = 0;
    // No value from before this point is ever read.
    Id birth = 0;
  };
  struct Write {
    Id at;
    uint32_t variable;
  };

  std::vector<Variable> variables;
  std::vector<Write> writes;
  // By instruction: the variable that carries its value out of its scope.
  std::vector<uint32_t> carrier;

  VariableUses(const Program& program, const Structure& structure) : carrier(program.instructions.size(), kNone) {
    for (const Type type : program.variables) variables.push_back({type});
    for (Id id = 0; id < program.instructions.size(); ++id) {
      const Instruction& instruction = program.instructions[id];
      for (const Id operand : operandsOf(instruction))
        if (escapes(program, structure, operand, id)) noteRead(carrierOf(program, operand), id);
      if (instruction.op == Op::Read) noteRead(uint32_t(instruction.immediate), id);
      if (instruction.op == Op::Write) noteWrite(uint32_t(instruction.immediate), id);
    }
    std::sort(writes.begin(), writes.end(), [](Write a, Write b) { return a.at < b.at; });
    for (const auto [at, index] : writes) {
      Variable& variable = variables[index];
      if (at == variable.first && variable.last < structure.regionEnd(structure.regionOf(at))) variable.birth = at;
    }
    for (Id id = 0; id < carrier.size(); ++id)
      if (carrier[id] != kNone) variables[carrier[id]].birth = loopHolding(structure, id, variables[carrier[id]].last);
  }

  static bool escapes(const Program& program, const Structure& structure, Id value, Id use) {
    return use > structure.regionEnd(structure.regionOf(value)) && !isLeaf(program.instructions[value].op);
  }

 private:
  // The start of the body of the innermost loop that holds both: a value is not carried from one iteration to the next.
  static Id loopHolding(const Structure& structure, Id first, Id last) {
    Id loop = structure.loopAround(first);
    while (loop != kNoId && structure.regionEnd(loop) < last) loop = structure.loopAround(loop);
    return loop == kNoId ? 0 : loop + 1;
  }
  uint32_t carrierOf(const Program& program, Id value) {
    if (carrier[value] == kNone) {
      carrier[value] = uint32_t(variables.size());
      variables.push_back({program.instructions[value].type});
      noteWrite(carrier[value], value);
    }
    return carrier[value];
  }
  void note(uint32_t variable, Id at) {
    variables[variable].first = std::min(variables[variable].first, at);
    variables[variable].last = at;
  }
  void noteRead(uint32_t variable, Id at) {
    note(variable, at);
    variables[variable].lastRead = at;
  }
  void noteWrite(uint32_t variable, Id at) {
    note(variable, at);
    writes.push_back({at, variable});
  }
};

class SsaConversion {
 public:
  explicit SsaConversion(const Program& program)
      : program_(program),
        structure_(program),
        uses_(program, structure_),
        mapped_(program.instructions.size(), kNoId),
        current_(uses_.variables.size(), kNoId),
        seenIn_(uses_.variables.size(), kNoId) {}

  Program run() {
    for (Id id = 0; id < program_.instructions.size(); ++id) {
      const Instruction& instruction = program_.instructions[id];
      if (isLeaf(instruction.op)) {
        mapped_[id] = out_.emitUnchecked(instruction);
      } else if (reachable_ || (closesRegion(instruction.op) && structure_.constructOf(id) == open_.back().id)) {
        convert(id, instruction);
      }
    }
    Program result = out_.finish();
    result.frameBytes = program_.frameBytes;
    return result;
  }

 private:
  // A variable that a construct writes.
  struct Join {
    uint32_t variable;
    Id onEntry;
    uint32_t headerPhi = kNone;
    uint32_t exitPhi = kNone;
    Id firstArrival = kNoId;
    bool arrivalsDiffer = false;
  };
  struct Construct {
    Id id;
    // kNoId for an If with a constant condition, which leaves no markers.
    Id emitted = kNoId;
    bool takesThen = false;
    bool reached = false;
    std::vector<Join> joins;
  };

  void convert(Id id, const Instruction& instruction) {
    switch (instruction.op) {
      case Op::Nop: return;
      case Op::Write: current_[instruction.immediate] = operandAt(instruction.operands[0], id); return;
      case Op::If: return openIf(id, operandAt(instruction.operands[0], id));
      case Op::Else: return openElse();
      case Op::EndIf: return closeIf(id);
      case Op::Block: open(id).emitted = mark(Op::Block); return;
      case Op::EndBlock: arrive(open_.back()); return close(Op::EndBlock);
      case Op::Loop: return openLoop(id);
      case Op::EndLoop: return closeLoop();
      case Op::Break: return leave(Id(instruction.immediate), operandAt(instruction.operands[0], id));
      case Op::Read: mapped_[id] = valueOf(uint32_t(instruction.immediate)); break;
      default: {
        Instruction copy = instruction;
        for (Id& operand : operandsOf(copy)) operand = operandAt(operand, id);
        mapped_[id] = out_.emitUnchecked(copy);
      }
    }
    if (uses_.carrier[id] != kNone) current_[uses_.carrier[id]] = mapped_[id];
  }

  Id mark(Op op, std::initializer_list<Id> operands = {}, uint64_t immediate = 0) {
    return out_.emit(op, Type::Void, operands, immediate);
  }
  Type typeOf(uint32_t variable) const { return uses_.variables[variable].type; }
  Id valueOf(uint32_t variable) {
    return current_[variable] == kNoId ? out_.constant(typeOf(variable), 0) : current_[variable];
  }
  Id operandAt(Id value, Id use) {
    const bool carried = uses_.carrier[value] != kNone && VariableUses::escapes(program_, structure_, value, use);
    return carried ? valueOf(uses_.carrier[value]) : mapped_[value];
  }

  Construct& open(Id id) {
    Construct& construct = open_.emplace_back(Construct{id});
    const Id end = structure_.constructEnd(id);
    const Id loop = structure_.loopAround(id);
    auto write = std::partition_point(uses_.writes.begin(), uses_.writes.end(), [&](auto w) { return w.at < id; });
    for (; write != uses_.writes.end() && write->at < end; ++write) {
      const VariableUses::Variable& variable = uses_.variables[write->variable];
      if (variable.birth > id || variable.lastRead == 0 || seenIn_[write->variable] == id) continue;
      seenIn_[write->variable] = id;
      Join& join = construct.joins.emplace_back(Join{write->variable, current_[write->variable]});
      // It is read after the construct: further on, or in the next iteration of a loop that it outlives.
      if (variable.lastRead > end || (loop != kNoId && loop >= variable.birth))
        join.exitPhi = out_.addVariable(variable.type);
    }
    return construct;
  }

  // The current path goes to the end of `construct`.
  void arrive(Construct& construct) {
    if (!reachable_) return;
    construct.reached = true;
    for (Join& join : construct.joins) {
      if (join.exitPhi == kNone) continue;
      const Id value = valueOf(join.variable);
      const bool undefined = current_[join.variable] == kNoId && join.variable >= program_.variables.size();
      out_.emit({Op::Write,
                 Type::Void,
                 0,
                 undefined ? kUndefined : uint8_t{0},
                 {value, kNoId, kNoId, kNoId, kNoId},
                 join.exitPhi});
      if (join.firstArrival == kNoId) join.firstArrival = value;
      join.arrivalsDiffer |= value != join.firstArrival;
    }
  }

  void close(Op marker) {
    const Construct& construct = open_.back();
    if (construct.emitted != kNoId) mark(marker);
    reachable_ = construct.reached;
    for (const Join& join : construct.joins) {
      // Without a phi the variable is dead, and its last value is out of scope.
      current_[join.variable] = kNoId;
      if (join.firstArrival == kNoId) continue;
      const bool needsPhi = join.arrivalsDiffer || !out_.inScope(join.firstArrival);
      current_[join.variable] =
          needsPhi ? out_.emit(Op::Read, typeOf(join.variable), {}, join.exitPhi) : join.firstArrival;
    }
    open_.pop_back();
  }

  void openIf(Id id, Id condition) {
    Construct& construct = open(id);
    if (const auto known = out_.constantBits(condition)) {
      reachable_ = construct.takesThen = *known != 0;
    } else {
      construct.emitted = mark(Op::If, {condition}, program_.instructions[id].immediate);
    }
  }

  void openElse() {
    Construct& construct = open_.back();
    arrive(construct);
    if (construct.emitted != kNoId) mark(Op::Else);
    for (const Join& join : construct.joins) current_[join.variable] = join.onEntry;
    reachable_ = !construct.takesThen;
  }

  void closeIf(Id id) {
    if (structure_.regionEnd(open_.back().id) == id) openElse();
    arrive(open_.back());
    close(Op::EndIf);
  }

  void writeHeaderPhis(const Construct& loop) {
    for (const Join& join : loop.joins) mark(Op::Write, {valueOf(join.variable)}, join.headerPhi);
  }

  void openLoop(Id id) {
    Construct& loop = open(id);
    for (Join& join : loop.joins) join.headerPhi = out_.addVariable(typeOf(join.variable));
    writeHeaderPhis(loop);
    loop.emitted = mark(Op::Loop);
    for (const Join& join : loop.joins)
      current_[join.variable] = out_.emit(Op::Read, typeOf(join.variable), {}, join.headerPhi);
  }

  void closeLoop() {
    if (reachable_) writeHeaderPhis(open_.back());
    close(Op::EndLoop);
  }

  void leave(Id target, Id condition) {
    const auto known = out_.constantBits(condition);
    if (known == 0U) return;
    Construct& construct =
        *std::find_if(open_.rbegin(), open_.rend(), [&](const Construct& open) { return open.id == target; });
    const Id always = out_.constant(Type::Bool, 1);
    if (!known) mark(Op::If, {condition});
    arrive(construct);
    mark(Op::Break, {always}, construct.emitted);
    if (known) {
      reachable_ = false;
    } else {
      mark(Op::Else);
      mark(Op::EndIf);
    }
  }

  const Program& program_;
  const Structure structure_;
  const VariableUses uses_;
  Builder out_;
  std::vector<Id> mapped_;
  // By variable; kNoId stands for zero.
  std::vector<Id> current_;
  std::vector<Id> seenIn_;
  std::vector<Construct> open_;
  bool reachable_ = true;
};

}  // namespace

Program toSsa(const Program& program) { return SsaConversion(program).run(); }

}  // namespace swivel::ir

// Control flow, variables and calls.
#include "jit/x86/translate.hpp"

#include <bit>

#include "jit/interleave.hpp"
#include "jit/x86/avx2/rows.hpp"
#include "jit/x86/avx2/vectors.hpp"
#include "jit/x86/avx512/rows.hpp"
#include "jit/x86/avx512/vectors.hpp"
#include "jit/x86/expansion.hpp"
#include "jit/x86/memory.hpp"
#include "jit/x86/scalars.hpp"

namespace swivel::jit::x86 {
namespace {

using ir::Id;
using ir::Instruction;
using ir::Op;
using ir::Type;
using Kind = Line::Kind;

// The label of a marker is its Id, and is placed just after it. `Rows` is avx2::Rows or avx512::Rows.
template <typename Rows>
class Translation {
 public:
  using LevelValues = typename Rows::LevelValues;

  Translation(const Plan& plan, Listing& out)
      : plan_(plan), out_(out), values_(plan, out), memory_(values_), variables_(plan.variables.size()) {
    out_.labels = plan.size();
    for (Id id = 0; id < plan.size(); ++id) noteAccess(id, plan.at(id));
  }

  void run() {
    for (const Id id : interleave(plan_, targetOf(out_.level))) write(id, plan_.at(id));
    out_.add({.kind = Kind::Return});
  }

 private:
  struct Variable {
    Parts registers{};
    uint32_t reads = 0;
    Id lastRead = ir::kNoId;
    // Whether the region of that Read goes on to write it.
    bool rewritten = false;
  };

  void noteAccess(Id id, const Instruction& instruction) {
    if (instruction.op != Op::Read && instruction.op != Op::Write) return;
    Variable& variable = variables_[instruction.immediate];
    if (instruction.op == Op::Read) {
      ++variable.reads;
      variable.lastRead = id;
    } else if (variable.reads != 0) {
      variable.rewritten |= plan_.structure.regionOf(id) == plan_.structure.regionOf(variable.lastRead);
    }
  }

  void write(Id id, const Instruction& instruction) {
    const Id first = instruction.operands[0];
    switch (instruction.op) {
      case Op::Constant: return;
      case Op::Parameter: return defineFrom(id, gpr::load(8), {kArguments, int32_t(8 * instruction.immediate)});
      case Op::LaneIndex: return values_.defineLanes(id, values_.laneIndex());
      case Op::Frame:
        return defineFrom(id, widened(gpr::kLea),
                          out_.addressOf(kWorkArea, instruction.immediate - plan_.program.frameBytes));
      case Op::Ballot: return values_.defineScalar(id, ballot(first));
      case Op::Load: return memory_.load(id);
      case Op::Store: return memory_.store(id);
      case Op::Atomic: return runStep(values_, id);
      case Op::Fence:
        if (ir::ordersThreads(instruction)) out_.add({gpr::kMfence});
        return;
      case Op::Prefetch: return prefetch(id);
      case Op::Call: return callHost(instruction);
      case Op::Read: return readVariable(id, instruction.immediate);
      case Op::Write: return writeVariable(instruction.immediate, first);
      default: return ir::isControl(instruction.op) ? control(id, instruction) : compute(values_, id);
    }
  }

  void defineFrom(Id id, const Opcode& opcode, Address address) {
    values_.defineScalar(id, out_.general({.opcode = opcode, .address = address}));
  }

  // Falls back on the operation's expansion, and then on a call to the interpreter.
  void compute(LevelValues& values, Id id) {
    const Instruction& instruction = values.plan().at(id);
    const Op op = instruction.op;
    if (op == Op::Bitcast) return values.defineAs(id, values, instruction.operands[0]);
    if (values.isUniform(id) && selectScalar(values, id)) return;
    const Parts result = ir::isCrossLane(op)            ? selectCrossLane(values, id)
                         : ir::has(op, ir::kConversion) ? selectConversion(values, id)
                                                        : selectArithmetic(values, id);
    if (result[0] != kNoReg) return values.defineLanes(id, result);
    ir::hasExpansion(op) ? computeExpansion(values, id) : runStep(values, id);
  }

  void computeExpansion(LevelValues& outer, Id id) {
    const Expansion expansion = planExpansion(outer.plan(), id);
    LevelValues inner(expansion.plan, out_);
    const std::span<const Id> operands = ir::operandsOf(outer.plan().at(id));
    for (size_t i = 0; i < operands.size(); ++i) inner.defineAs(expansion.operands[i], outer, operands[i]);
    for (Id part = 0; part < expansion.plan.size(); ++part)
      if (ir::isLanewise(expansion.plan.at(part).op)) compute(inner, part);
    outer.defineAs(id, inner, expansion.result);
  }

  Reg ballot(Id lanes) {
    if (values_.isUniform(lanes)) return values_.scalar(lanes);
    const Id bits = values_.uniformBitsOf(lanes);
    if (bits == ir::kNoId) return values_.ballot(lanes);
    const Reg all = out_.constant(Bank::General, ir::kAllLanes);
    return out_.general({.opcode = gpr::kAnd, .second = all, .previous = values_.scalar(bits)});
  }

  void prefetch(Id id) {
    if (values_.isUniform(plan_.at(id).operands[0]))
      out_.add({.opcode = gpr::kPrefetch, .address = addressFor(values_, id)});
  }

  Bank bankOf(size_t variable) const {
    const Type type = plan_.program.variables[variable];
    if (plan_.uniformity.isUniformVariable(variable) && !ir::isFloat(type)) return Bank::General;
    return LevelValues::bankOf(type);
  }
  size_t registerCount(size_t variable) const {
    if (plan_.uniformity.isUniformVariable(variable)) return 1;
    return values_.partCount(plan_.program.variables[variable]);
  }
  Reg registerOf(size_t variable, size_t part) {
    Reg& reg = variables_[variable].registers[part];
    return reg != kNoReg ? reg : reg = out_.newVariable(bankOf(variable));
  }

  // A loop's phi needs no register from its one Read to the Write for the next iteration.
  void readVariable(Id id, size_t number) {
    const Variable& variable = variables_[number];
    const bool isLoopPhi =
        variable.reads == 1 && variable.rewritten && plan_.structure.regionOf(id) == plan_.structure.loopAround(id);
    const Kind kind = isLoopPhi ? Kind::Take : Kind::Copy;
    Parts copies{};
    for (size_t part = 0; part < copies.size(); ++part) {
      copies[part] = part < registerCount(number)
                         ? out_.define(bankOf(number), {.previous = registerOf(number, part), .kind = kind})
                         : copies[0];
    }
    bankOf(number) == Bank::General ? values_.defineScalar(id, copies[0]) : values_.defineLanes(id, copies);
  }

  void writeVariable(size_t number, Id value) {
    const Parts source = bankOf(number) == Bank::General ? Parts{values_.scalar(value)} : values_.parts(value);
    for (size_t part = 0; part < registerCount(number); ++part)
      out_.add({.previous = source[part], .result = registerOf(number, part), .kind = Kind::Copy});
  }

  void mark(Kind kind, Id label) { out_.add({.kind = kind, .label = label}); }
  // Any part of a conjunction can make it false, and of a disjunction true. Each gets a branch, so none needs a value.
  void branchIf(Id condition, bool wanted, Id label, int depth = 0) {
    constexpr int kDeepest = 4;
    const Instruction& made = plan_.at(condition);
    const auto [a, b] = std::pair(made.operands[0], made.operands[1]);
    if (made.op == Op::Xor && values_.constantBits(b) == ir::kAllLanes) return branchIf(a, !wanted, label, depth);
    if (made.op == (wanted ? Op::Or : Op::And) && depth < kDeepest) {
      branchIf(a, wanted, label, depth + 1);
      return branchIf(b, wanted, label, depth + 1);
    }
    const Condition holds = test(values_, condition);
    out_.add({.immediate = uint8_t(wanted ? holds : !holds), .kind = Kind::Branch, .label = label});
  }
  Id exitOf(const Instruction& leave) const { return plan_.structure.regionEnd(Id(leave.immediate)); }
  bool alwaysLeaves(const Instruction& instruction) const {
    return instruction.op == Op::Break && values_.constantBits(instruction.operands[0]) == ir::kAllLanes;
  }
  // Such an If becomes one branch, and its first region nothing.
  bool onlyLeaves(Id id) const {
    return plan_.at(id).op == Op::If && plan_.structure.regionEnd(id) == id + 2 && alwaysLeaves(plan_.at(id + 1));
  }

  void control(Id id, const Instruction& instruction) {
    const ir::Structure& structure = plan_.structure;
    const Id condition = instruction.operands[0];
    switch (instruction.op) {
      case Op::Block: return;
      case Op::If:
        if (onlyLeaves(id)) return branchIf(condition, true, exitOf(plan_.at(id + 1)));
        return branchIf(condition, false, structure.regionEnd(id));
      case Op::Break:
        if (onlyLeaves(id - 1)) return;
        if (alwaysLeaves(instruction)) return mark(Kind::Jump, exitOf(instruction));
        return branchIf(condition, true, exitOf(instruction));
      case Op::Else:
        if (structure.regionEnd(id) != id + 1 && !onlyLeaves(structure.constructOf(id)))
          mark(Kind::Jump, structure.regionEnd(id));
        break;
      case Op::Loop: return mark(Kind::Loop, id);
      case Op::EndLoop: mark(Kind::Jump, structure.constructOf(id)); break;
      case Op::Yield: return out_.add({.kind = Kind::Yield});
      default: break;
    }
    mark(Kind::Label, id);
  }

  void call(const std::array<Reg, 4>& functionAndArguments) {
    int32_t at = kCallWords;
    for (const Reg word : functionAndArguments) {
      out_.add({.opcode = gpr::store(8), .first = word, .address = {kWorkArea, at}});
      at += 8;
    }
    out_.add({.kind = Kind::Call});
  }

  void callHost(const Instruction& instruction) {
    const auto word = [&](size_t index) { return values_.scalar(instruction.operands[index]); };
    call({word(0), word(1), word(2), word(3)});
  }

  // Calls the interpreter's step for one instruction.
  void runStep(LevelValues& values, Id id) {
    const Instruction& instruction = values.plan().at(id);
    const auto addressOf = [&](uint32_t offset, size_t part) {
      return Address{kWorkArea, kStepRegisters + int32_t(offset + part * out_.vectorBytes())};
    };
    for (size_t i = 0; i < ir::operandCount(instruction); ++i) {
      const Id operand = instruction.operands[i];
      const Parts vectors = values.vectorsOf(operand);
      for (size_t part = 0; part < values.partCount(values.typeOf(operand)); ++part)
        out_.add({.opcode = avx::kStore, .first = vectors[part], .address = addressOf(ir::loneOperandOffset(i), part)});
    }
    const auto word = [&](auto value) { return out_.constant(Bank::General, std::bit_cast<uint64_t>(value)); };
    call({word(&ir::runLoneStep), word(ir::findHandler(values.plan().kindOf(id))), word(instruction.immediate),
          out_.general({.opcode = widened(gpr::kLea), .address = {kWorkArea, kStepRegisters}})});
    Parts result{};
    for (size_t part = 0; part < values.partCount(instruction.type); ++part)
      result[part] = out_.vector({.opcode = avx::load(), .address = addressOf(0, part)});
    values.defineLanes(id, result);
  }

  const Plan& plan_;
  Listing& out_;
  LevelValues values_;
  MemorySelection<Rows> memory_;
  std::vector<Variable> variables_;
};

}  // namespace

Listing translate(const Plan& plan, Isa level) {
  // About what shaders need, before unused lines are removed.
  const size_t linesEach = level == Isa::Avx512 ? 2 : 4;
  Listing listing(level);
  listing.lines.reserve(linesEach * plan.size());
  if (level == Isa::Avx512) {
    Translation<avx512::Rows>(plan, listing).run();
  } else {
    Translation<avx2::Rows>(plan, listing).run();
  }
  return listing;
}

}  // namespace swivel::jit::x86

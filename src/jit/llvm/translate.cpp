// Control flow, and where values are kept. One that lives across a Yield is stored in the call's memory once, when it
// is made, and loaded where it is used; so a Yield is a plain return, and resuming is a jump.
#include "jit/llvm/translate.hpp"

#include <algorithm>
#include <cassert>

#include "jit/interleave.hpp"
#include "jit/llvm/arithmetic.hpp"
#include "jit/llvm/compiler.hpp"
#include "jit/llvm/memory.hpp"

namespace swivel::jit::optimizer {
namespace {

using ir::Id;
using ir::Instruction;
using ir::Op;
using ir::Type;

enum EntryParameter : uint8_t { kArguments, kMemory, kResumeAt, kRunStep };

class Translation {
 public:
  Translation(const Plan& plan, const Target& target, LLVMModuleRef module)
      : plan_(plan),
        out_(module, target),
        memory_(out_, plan),
        values_(plan.size()),
        labels_(plan.size()),
        variables_(plan.variables.size()) {
    for (Id id = 0; id < plan.size(); ++id)
      if (plan.at(id).op == Op::Yield) yields_.push_back(id);
  }

  void run() {
    Id id = 0;
    for (; id < plan_.size() && ir::isLeaf(plan_.at(id).op); ++id) values_[id] = leaf(plan_.at(id));
    const Label start = out_.newLabel();
    resume_ = LLVMBuildSwitch(out_, out_.parameter(kResumeAt), start, unsigned(yields_.size()));
    out_.place(start);
    // Saved values share places in the call's memory, so their order must stay.
    const std::vector<Id> order = yields_.empty() ? interleave(plan_, out_.target()) : programOrder(plan_);
    for (; id < plan_.size(); ++id) write(order[id], plan_.at(order[id]));
    LLVMBuildRet(out_, out_.int32(0));
  }

 private:
  Value leaf(const Instruction& instruction) {
    const uint64_t immediate = instruction.immediate;
    switch (instruction.op) {
      case Op::Parameter: return out_.load(out_.integer(64), offsetBy(out_.parameter(kArguments), 8 * immediate));
      case Op::LaneIndex: return out_.constantVector(kLanes, [](unsigned lane) { return lane; });
      case Op::Frame: return out_.cast(LLVMPtrToInt, offsetBy(out_.parameter(kMemory), immediate), out_.integer(64));
      default: return out_.constant(instruction.type, immediate);
    }
  }

  Value offsetBy(Value address, uint64_t bytes) { return out_.offsetBy(address, out_.int64(bytes)); }

  bool outlivesYield(const Lifetime& lifetime) const {
    const auto next = std::lower_bound(yields_.begin(), yields_.end(), lifetime.first);
    return next != yields_.end() && *next < lifetime.last;
  }
  bool isSaved(Id id) const { return !ir::isLeaf(plan_.at(id).op) && outlivesYield(plan_.values[id]); }

  Value savedPlace(const Lifetime& lifetime, bool varying) {
    const uint64_t offset = varying ? lifetime.offset : plan_.scalarOffset(lifetime);
    return offsetBy(out_.parameter(kMemory), plan_.program.frameBytes + offset);
  }

  Value valueOf(Id id) {
    assert(values_[id] && "an operand is written before its users");
    if (!isSaved(id)) return values_[id];
    return out_.load(LLVMTypeOf(values_[id]), savedPlace(plan_.values[id], Writer::isVector(values_[id])));
  }

  void define(Id id, Value value) {
    values_[id] = plan_.uniformity.isUniform(id) ? value : out_.spread(value);
    if (isSaved(id)) out_.store(values_[id], savedPlace(plan_.values[id], Writer::isVector(values_[id])));
  }

  bool variableVaries(size_t variable) const { return !plan_.uniformity.isUniformVariable(variable); }
  LLVMTypeRef variableType(size_t variable) const {
    return out_.typeOf(plan_.program.variables[variable], variableVaries(variable));
  }
  Value variablePlace(size_t variable) {
    const Lifetime& lifetime = plan_.variables[variable];
    if (outlivesYield(lifetime)) return savedPlace(lifetime, variableVaries(variable));
    if (!variables_[variable]) variables_[variable] = out_.stackSlot(variableType(variable));
    return variables_[variable];
  }

  void write(Id id, const Instruction& instruction) {
    const Op op = instruction.op;
    Values operands;
    for (const Id operand : ir::operandsOf(instruction)) operands.push_back(valueOf(operand));
    const size_t variable = instruction.immediate;
    switch (op) {
      case Op::Load: return define(id, memory_.load(id, operands));
      case Op::Store: return memory_.store(id, operands);
      case Op::Atomic:
        return define(id,
                      (instruction.flags & ir::kUnshared) != 0 ? memory_.modify(id, operands) : runStep(id, operands));
      case Op::Fence:
        if (ir::ordersThreads(instruction)) out_.fence(false);
        return;
      case Op::Prefetch: return prefetch(operands[0], instruction.immediate);
      case Op::Call: return callHost(operands);
      case Op::Read: return define(id, out_.load(variableType(variable), variablePlace(variable)));
      case Op::Write:
        out_.store(variableVaries(variable) ? out_.spread(operands[0]) : operands[0], variablePlace(variable));
        return;
      default: break;
    }
    if (ir::isControl(op)) return control(id, instruction, operands);
    const Value result =
        writeArithmetic(out_, instruction, ir::operandTypesOf(instruction, plan_.program.instructions), operands);
    define(id, result ? result : runStep(id, operands));
  }

  void prefetch(Value address, uint64_t displacement) {
    if (Writer::isVector(address)) return;
    // Data, to be read, into every level of the cache.
    out_.intrinsic("llvm.prefetch", {out_.pointer()},
                   {offsetBy(address, displacement), out_.int32(0), out_.int32(3), out_.int32(1)});
  }

  // The operands are uniform, whether or not the passes could tell.
  void callHost(Values operands) {
    for (Value& operand : operands)
      if (Writer::isVector(operand)) operand = out_.element(operand, 0);
    out_.call(offsetBy(operands[0], 0), {operands.begin() + 1, operands.end()});
  }

  // The code that follows a marker.
  Label after(Id marker) { return labels_[marker] ? labels_[marker] : labels_[marker] = out_.newLabel(); }

  void control(Id id, const Instruction& instruction, const Values& operands) {
    const ir::Structure& structure = plan_.structure;
    switch (instruction.op) {
      case Op::Block: return;
      case Op::If: {
        const Value branch = LLVMBuildCondBr(out_, operands[0], after(id), after(structure.regionEnd(id)));
        if (instruction.immediate == ir::kLikely) out_.markLikely(branch);
        break;
      }
      case Op::Else: LLVMBuildBr(out_, after(structure.regionEnd(id))); break;
      case Op::EndLoop: LLVMBuildBr(out_, after(structure.constructOf(id))); break;
      case Op::Break:
        LLVMBuildCondBr(out_, operands[0], after(structure.regionEnd(Id(instruction.immediate))), after(id));
        break;
      case Op::Yield:
        LLVMBuildRet(out_, out_.int32(id | kCompiledResume));
        LLVMAddCase(resume_, out_.int32(id | kCompiledResume), after(id));
        break;
      default: break;
    }
    out_.place(after(id));
  }

  // Has the interpreter do one instruction.
  Value runStep(Id id, const Values& operands) {
    if (!stepRegisters_) stepRegisters_ = out_.stackSlot(LLVMArrayType2(out_.integer(8), ir::kLoneStepBytes));
    const Instruction& instruction = plan_.at(id);
    for (size_t i = 0; i < operands.size(); ++i) {
      Value lanes = out_.spread(operands[i]);
      if (plan_.at(instruction.operands[i]).type == Type::Bool) lanes = out_.cast(LLVMSExt, lanes, out_.integer(32));
      out_.store(lanes, offsetBy(stepRegisters_, ir::loneOperandOffset(i)));
    }
    out_.call(out_.parameter(kRunStep),
              {out_.int64(pack(plan_.kindOf(id))), out_.int64(instruction.immediate), stepRegisters_});
    const bool isBool = instruction.type == Type::Bool;
    const Value result =
        out_.load(out_.typeOf(isBool ? Type::I32 : instruction.type, !plan_.uniformity.isUniform(id)), stepRegisters_);
    return isBool ? out_.toBool(out_.compare(LLVMIntNE, result, out_.constantLike(result, 0))) : result;
  }

  const Plan& plan_;
  Writer out_;
  MemoryWriter memory_;
  Values values_;
  std::vector<Label> labels_;
  Values variables_;
  std::vector<Id> yields_;
  Value resume_ = nullptr;
  Value stepRegisters_ = nullptr;
};

}  // namespace

void translate(const Plan& plan, const Target& target, LLVMModuleRef module) {
  Translation(plan, target, module).run();
}

}  // namespace swivel::jit::optimizer

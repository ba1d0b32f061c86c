#include "shader/trace/steps.hpp"

#include <spirv-tools/libspirv.h>

#include <utility>

#include "shader/spirv/atomics.hpp"
#include "shader/spirv/lowering.hpp"
#include "shader/trace/naming.hpp"
#include "shader/trace/values.hpp"

namespace swivel::shader::tracing {
namespace {

namespace probe = texture::probe;
using ir::UInt;
using probe::Fields;
using spirv::Id;
using spirv::Instruction;
using spirv::Operation;
using spirv::Statement;
using Kind = Statement::Kind;

// Every step repeats its line, and a minified source is all one.
constexpr size_t kMaxSourceBytes = 200;

class StepProbes final : public spirv::LoweringObserver {
 public:
  StepProbes(const Listing& listing, const spirv::Module& module, const spirv::Usage& usage)
      : listing_(listing), module_(module), usage_(usage), naming_(module, listing) {}

  void start(const spirv::LoweringState& state) override { values_ = &state.values; }

  void enter(const Statement& statement) override {
    if (statement.kind == Kind::Code) {
      for (const Instruction& phi : module_.block(statement.id).phis) pending_.push_back(&phi);
    } else if (statement.kind == Kind::If && statement.from != 0) {
      probeBranch(module_.block(statement.from).terminator);
    } else if (statement.kind == Kind::Kill) {
      addStep("discard", module_.block(statement.from).terminator, {});
    } else if (statement.kind == Kind::Loop) {
      loops_.push_back({&statement, ir::Variable<UInt>(~0U)});
    } else if (!loops_.empty() && &statement == loops_.back().statement->body.data()) {
      loops_.back().iteration.set(loops_.back().iteration.get() + 1U);
      probeLoop("iteration");
    }
  }

  void leave(const Statement& statement, bool continues) override {
    probePending();
    if (statement.kind != Kind::Loop) return;
    if (continues) probeLoop("loop_end");
    loops_.pop_back();
  }

  void enterCall(const Instruction& call) override {
    probePending();
    addStep("call", call, {{"name", listing_.nameOf(call[0])}, {"operands", naming_.spellOperands(call, 1)}});
    calls_.push_back(&call);
    const std::vector<Id>& parameters = module_.function(call[0]).parameters;
    for (size_t index = 0; index < parameters.size(); ++index) {
      const Id parameter = parameters[index];
      naming_.noteArgument(parameter, call[index + 1]);
      if (isShown(module_.typeOf(parameter)))
        addStep("argument", call, {{"name", listing_.nameOf(parameter)}}, parameter);
    }
  }

  void leaveCall(bool continues) override {
    const Instruction& call = *calls_.back();
    calls_.pop_back();
    if (!continues) return;
    addStep("return", call, {{"name", listing_.nameOf(call.result)}, {"operation", listing_.nameOf(call[0])}},
            call.result);
  }

  void before(const Instruction&) override { probePending(); }
  void after(const Instruction& instruction, spirv::ValueTable&) override { pending_.push_back(&instruction); }

 private:
  struct Loop {
    const Statement* statement;
    ir::Variable<UInt> iteration;
  };

  void addStep(const char* type, const Instruction& instruction, Fields fields, Id value = 0,
               ir::Bool when = true) const {
    if (value != 0) addValue(fields, *values_, value);
    if (instruction.result != 0) fields.emplace_back("id", UInt(instruction.result));
    if (!calls_.empty()) fields.emplace_back("depth", UInt(uint32_t(calls_.size())));
    if (const std::optional<spirv::SourceLine> line = listing_.lineOf(module_.siteOf(instruction))) {
      const char* const cut = line->text.size() > kMaxSourceBytes ? "..." : "";
      fields.insert(fields.end(), {{"file", line->file},
                                   {"line", UInt(line->number)},
                                   {"source", line->text.substr(0, kMaxSourceBytes) + cut}});
    }
    probe::step(type, fields, when);
  }

  void probePending() {
    for (const Instruction* instruction : std::exchange(pending_, {})) {
      const Operation operation(*instruction, *values_);
      probeInstruction(operation);
      naming_.note(operation);
    }
  }

  void probeInstruction(const Operation& operation) const {
    const Instruction& instruction = operation.instruction();
    if (instruction.op == spv::OpLoad) return probeAccess("load", operation, instruction.result);
    if (instruction.op == spv::OpStore) return probeAccess("store", operation, instruction[1]);
    if (spirv::isAtomic(instruction.op)) return probeAtomic(operation);
    if (spirv::accessChainOf(instruction.op) || (instruction.type != 0 && !isShown(operation.type()))) return;

    // An extended instruction's first operands are its set and its name.
    const std::span<const std::string> words = listing_.operandsOf(module_.siteOf(instruction));
    const bool isExtended = instruction.op == spv::OpExtInst && words.size() > 1;
    addStep("operation", instruction,
            {{"name", instruction.result != 0 ? listing_.nameOf(instruction.result) : ""},
             {"operation", isExtended ? words[1] : spvOpcodeString(instruction.op)},
             {"operands", instruction.op == spv::OpPhi ? "" : naming_.spellOperands(instruction, isExtended ? 2 : 0)}},
            instruction.result);
  }

  void probeAccess(const char* type, const Operation& access, Id value) const {
    if (!isShown(module_.typeOf(value))) return;
    addStep(type, access.instruction(), naming_.describePlace(access, module_.typeOf(value)), value);
  }

  void probeAtomic(const Operation& atomic) const {
    const Instruction& instruction = atomic.instruction();
    Fields fields = naming_.describePlace(atomic, instruction.type != 0 ? atomic.type() : atomic.operandType(3));
    // The scope and the semantics follow the pointer.
    const size_t firstValue = instruction.op == spv::OpAtomicCompareExchange ? 4 : 3;
    fields.emplace_back("operation", spvOpcodeString(instruction.op));
    fields.emplace_back("operands", naming_.spellOperands(instruction, firstValue));
    // The shader ignores the results of atomics that commute, and they depend on how threads are scheduled.
    const AtomicUse use = usage_.info.atomics;
    const bool isRacing =
        use.kinds != 0 && !use.needsOrder() && !spirv::isWorkgroupMemory(atomic.operandType(0).storage);
    addStep("atomic", instruction, fields, isRacing ? 0 : instruction.result);
  }

  void probeBranch(const Instruction& branch) const {
    const spirv::Scalar chooser = values_->scalars(branch[0])[0];
    const auto addTarget = [&](const char* type, Id label, ir::Bool when) {
      addStep(type, branch, {{"name", naming_.spell(branch[0])}, {"target", listing_.nameOf(label)}}, branch[0], when);
    };
    if (branch.op == spv::OpBranchConditional) {
      addTarget("branch", branch[1], chooser.as<ir::Bool>());
      return addTarget("branch", branch[2], !chooser.as<ir::Bool>());
    }
    const uint32_t bits = module_.typeOf(branch[0]).bits;
    const size_t literalWords = bits == 64 ? 2 : 1;
    ir::Bool matched = false;
    for (size_t at = 2; at < branch.size(); at += literalWords + 1) {
      const uint64_t literal = bits == 64 ? uint64_t{branch[at + 1]} << 32 | branch[at] : branch[at];
      const ir::Bool matches = isEqual(chooser, chooser.withBits(literal & spirv::lowBits(bits)));
      addTarget("case", branch[at + literalWords], matches);
      matched = matched | matches;
    }
    addTarget("default", branch[1], !matched);
  }

  void probeLoop(const char* type) const {
    const Id header = loops_.back().statement->from;
    addStep(type, module_.block(header).merge,
            {{"name", listing_.nameOf(header)}, {"iteration", loops_.back().iteration.get()}});
  }

  const Listing& listing_;
  const spirv::Module& module_;
  const spirv::Usage& usage_;
  const spirv::ValueTable* values_ = nullptr;
  Naming naming_;
  // These wait for the next call, by which time phis have their values and mediump results are narrowed.
  std::vector<const Instruction*> pending_;
  std::vector<const Instruction*> calls_;
  std::vector<Loop> loops_;
};

}  // namespace

ShaderOutputs lowerWithSteps(const Listing& listing, const spirv::Module& module, const spirv::Usage& usage,
                             const Invocation& invocation) {
  StepProbes probes(listing, module, usage);
  return spirv::lower(module, usage, invocation, &probes);
}

}  // namespace swivel::shader::tracing

#include "shader/check/instrument.hpp"

#include <algorithm>

#include "shader/check/matrix_shadows.hpp"
#include "shader/check/memory_checks.hpp"
#include "shader/check/outputs.hpp"
#include "shader/check/propagation.hpp"
#include "shader/cooperative/instructions.hpp"
#include "shader/spirv/glsl.hpp"

namespace swivel::shader::checking {
namespace {

using ir::UInt;
using spirv::Id;
using spirv::Instruction;
using spirv::Operation;
using spirv::Statement;
using Kind = Statement::Kind;

// Mirrors the lowering of control flow and calls on shadows, and hands each instruction to its family.
class Instrumenter final : public spirv::LoweringObserver {
 public:
  Instrumenter(const CheckedShader& shader, const spirv::Module& module, const spirv::Usage& usage,
               const Invocation& invocation)
      : shader_(shader), module_(module), usage_(usage), invocation_(invocation) {}

  void start(const spirv::LoweringState& state) override {
    memory_.emplace(shared_.emplace(shader_, usage_, invocation_, state));
    calls_.push_back({0, 0});
  }

  void finish() override {
    if (module_.model() != spv::ExecutionModelGeometry) checkOutputs();
  }

  void enter(const Statement& statement) override {
    switch (statement.kind) {
      case Kind::Code: return readPhis(statement.id);
      case Kind::Edge: return writePhis(statement);
      case Kind::Result: return setResult(statement.id);
      case Kind::If: return enterIf(statement);
      case Kind::Loop: loopHeaders_.push_back(0); [[fallthrough]];
      case Kind::Scope: return shared_->control.enter(statement);
      case Kind::FallOut:
      case Kind::Leave: return shared_->control.noteBreak(statement.id);
      default: return;
    }
  }

  void leave(const Statement& statement, bool continues) override {
    if (statement.kind != Kind::If && statement.kind != Kind::Scope && statement.kind != Kind::Loop) return;
    const UInt origin = shared_->control.leave(continues);
    if (statement.kind == Kind::Loop) leaveLoop(origin);
    if (hidden_.empty() || hidden_.back().first != &statement) return;
    values().set(statement.condition.value, {hidden_.back().second});
    hidden_.pop_back();
  }

  void enterCall(const Instruction& call) override {
    const std::vector<Id>& parameters = module_.function(call[0]).parameters;
    for (size_t i = 0; i < parameters.size(); ++i) table().copy(parameters[i], call[i + 1]);
    calls_.push_back({call.result, usage_.functions.at(call[0]).resultCount});
  }

  void leaveCall(bool continues) override {
    if (continues && calls_.back().merged.contains(calls_.back().result)) readMerged(calls_.back().result);
    calls_.pop_back();
  }

  void enterCallback(Id function) override {
    for (const Id parameter : module_.function(function).parameters) table().setAll(parameter, 0U);
    calls_.push_back({function, usage_.functions.at(function).resultCount});
  }

  void leaveCallback() override {
    calls_.pop_back();
    accessesMemory_ = false;
  }

  void before(const Instruction& instruction) override {
    accessesMemory_ = memory_->before(Operation(instruction, values()));
    if (instruction.op == spv::OpEmitVertex || instruction.op == spv::OpEmitStreamVertex) checkOutputs();
    if (instruction.op == spv::OpSetMeshOutputsEXT || instruction.op == spv::OpEmitMeshTasksEXT)
      checkCounts(instruction);
  }

  void after(const Instruction& instruction, spirv::ValueTable&) override {
    const Operation operation(instruction, values());
    if (instruction.op == spv::OpCopyObject || instruction.op == spv::OpExpectKHR) {
      table().copy(instruction.result, instruction[0]);
    } else if (cooperative::isMatrixInstruction(instruction.op) && !accessesMemory_) {
      table().set(instruction.result, matrixShadows(operation, table(), shared_->lowering.subgroup, scratch_));
    } else if (instruction.result != 0) {
      shadowResult(operation);
    }
    memory_->after(operation);
    if (instruction.op == spv::OpEmitVertex) expireOutputs(instruction);
  }

 private:
  struct Call {
    Id result;
    uint32_t resultCount;
    // For the phis, and for the result if there are several returns.
    std::map<Id, const ShadowVariable*> merged;
  };

  spirv::ValueTable& values() const { return shared_->lowering.values; }
  ShadowTable& table() { return shared_->table; }

  void shadowResult(const Operation& operation) {
    const Instruction& instruction = operation.instruction();
    if (accessesMemory_ && operation.type().kind == spirv::Type::Kind::Pointer) return;
    std::optional<Shadows> shadows =
        accessesMemory_ ? table().of(instruction.result) : movedShadows(operation, table());
    if (shadows) {
      shared_->precision.narrow(operation, *shadows);
    } else {
      shadows = computedShadows(operation, table(), shared_->lowering.subgroup);
      if (shader_.hasRelaxedPrecision) shared_->precision.compute(operation, *shadows);
    }
    table().set(instruction.result, std::move(*shadows));
    if (instruction.op == spv::OpExtInst && (instruction[1] == GLSLstd450Modf || instruction[1] == GLSLstd450Frexp))
      memory_->noteStored(operation, 3, table().originOf(instruction.result));
  }

  const ShadowVariable& merged(Id id) {
    const ShadowVariable*& variable = calls_.back().merged[id];
    if (variable == nullptr) variable = &shared_->addVariable(module_.typeOf(id).scalarCount);
    return *variable;
  }
  void readMerged(Id id) { table().set(id, merged(id).read(0U, module_.typeOf(id).scalarCount)); }

  void readPhis(Id label) {
    if (!loopHeaders_.empty() && loopHeaders_.back() == 0) loopHeaders_.back() = label;
    for (const Instruction& phi : module_.block(label).phis) readMerged(phi.result);
  }

  void writePhis(const Statement& edge) {
    for (const Instruction& phi : module_.block(edge.id).phis) {
      for (size_t i = 0; i < phi.size(); i += 2) {
        if (phi[i + 1] == edge.from) shared_->write(merged(phi.result), 0U, table().of(phi[i]));
      }
    }
  }

  // A loop's phis may be used after it, and depend on how often it ran.
  void leaveLoop(UInt origin) {
    const Id header = loopHeaders_.back();
    loopHeaders_.pop_back();
    if (header == 0) return;
    for (const Instruction& phi : module_.block(header).phis)
      table().set(phi.result, dependingOn(origin, table().of(phi.result)));
  }

  void setResult(Id value) {
    const Call& call = calls_.back();
    call.resultCount == 1 ? table().copy(call.result, value)
                          : shared_->write(merged(call.result), 0U, table().of(value));
  }

  void enterIf(const Statement& statement) {
    const Id condition = statement.condition.value;
    const UInt origin = ifUndefined(shared_->originOfUse(condition));
    shared_->control.enter(statement, origin);
    if (isKnownZero(origin)) return;
    if (discards(statement.body) || discards(statement.otherwise))
      shared_->host.report(origin, module_.siteOf(module_.definition(condition)));
    // An uninitialised variable is the constant zero here, which would leave one side out, and what it assigns unseen.
    const spirv::Scalar value = values().scalars(condition)[0];
    if (!value.bits()) return;
    hidden_.emplace_back(&statement, value);
    values().set(condition, {spirv::Scalar(ir::Builder::current().emit(ir::Op::Varying, value.type(), {value.id()}))});
  }

  // Whether it does so on every path.
  bool discards(const spirv::Statements& statements) const {
    const auto demotes = [](const Instruction& each) { return each.op == spv::OpDemoteToHelperInvocation; };
    return std::ranges::any_of(statements, [&](const Statement& each) {
      return each.kind == Kind::Kill ||
             (each.kind == Kind::Code && std::ranges::any_of(module_.block(each.id).body, demotes));
    });
  }

  // Only the first invocation's are used.
  void checkCounts(const Instruction& instruction) {
    UInt origin = 0U;
    for (const Id count : instruction.operands.first(instruction.op == spv::OpSetMeshOutputsEXT ? 2 : 3))
      origin = max(origin, shared_->originOfUse(count));
    const ir::Bool isFirst = invocation_.stage.builtIn(spv::BuiltInLocalInvocationIndex, 0) == 0U;
    shared_->host.report(select(isFirst, ifUndefined(origin), UInt(0U)), module_.siteOf(instruction));
  }

  void checkOutputs() {
    for (const auto& [id, variable] : usage_.variables) {
      if (variable.backing != spirv::Variable::Backing::Output && !isControlOutput(module_, variable)) continue;
      const auto count = uint32_t(variable.interface.size());
      const UInt vertex = variable.perVertex ? invocation_.stage.builtIn(spv::BuiltInInvocationId, 0) : 0U;
      const spirv::PlacePtr place = variable.perVertex ? values().place(id)->child(vertex) : values().place(id);
      const UInt fault =
          faultOfOutput(variable, place->load(), table().pointeeOf(id).shadows->read(vertex * count, count),
                        invocation_.stage, module_.model() == spv::ExecutionModelFragment);
      shared_->host.report(fault, module_.siteOf(module_.definition(id)));
    }
  }

  // Built-ins and flat varyings are left alone: only one vertex of a primitive may give its value.
  void expireOutputs(const Instruction& emit) {
    const UInt stale = originOf(Cause::StaleOutput, module_.siteOf(emit)) | kOnlyCopied;
    for (const auto& [id, variable] : usage_.variables) {
      if (variable.backing != spirv::Variable::Backing::Output) continue;
      const ShadowVariable& shadows = *table().pointeeOf(id).shadows;
      for (uint32_t index = 0; index < variable.interface.size(); ++index) {
        const spirv::InterfaceScalar& scalar = variable.interface[index];
        if (scalar.builtIn || !scalar.used || scalar.interpolation == Interpolation::Flat) continue;
        const UInt origin = shadows.read(index, 1)[0].origin;
        shadows.write(index, {{select(origin == 0U, stale, origin)}});
      }
    }
  }

  const CheckedShader& shader_;
  const spirv::Module& module_;
  const spirv::Usage& usage_;
  const Invocation& invocation_;
  std::optional<Instrumentation> shared_;
  std::optional<MemoryChecks> memory_;
  std::vector<Call> calls_;
  cooperative::Scratch scratch_;
  // Of the open loops: the first block that each has lowered, or 0.
  std::vector<Id> loopHeaders_;
  // The open Ifs whose constant conditions are hidden from the lowering.
  std::vector<std::pair<const Statement*, spirv::Scalar>> hidden_;
  // Of the instruction at hand.
  bool accessesMemory_ = false;
};

}  // namespace

ShaderOutputs lowerWithChecks(const CheckedShader& shader, const spirv::Module& module, const spirv::Usage& usage,
                              const Invocation& invocation) {
  Instrumenter instrumenter(shader, module, usage, invocation);
  return spirv::lower(module, usage, invocation, &instrumenter);
}

}  // namespace swivel::shader::checking

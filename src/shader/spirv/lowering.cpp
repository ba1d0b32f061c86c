#include "shader/spirv/lowering.hpp"

#include "base/settings.hpp"
#include "ir/ops.hpp"
#include "shader/cooperative/instructions.hpp"
#include "shader/spirv/atomics.hpp"
#include "shader/spirv/clock.hpp"
#include "shader/spirv/glsl.hpp"
#include "shader/spirv/hole_guard.hpp"
#include "shader/spirv/images.hpp"
#include "shader/spirv/pointers.hpp"
#include "shader/spirv/ray_queries.hpp"
#include "shader/spirv/relaxed_precision.hpp"
#include "shader/spirv/storage.hpp"
#include "shader/spirv/subgroup.hpp"
#include "shader/spirv/synchronization.hpp"

namespace swivel::shader::spirv {
namespace {

using Kind = Statement::Kind;

uint32_t streamOf(const Operation& operation) { return operation.operandCount() == 0 ? 0 : operation.constant(0); }

void fenceLanes() { ir::Builder::current().emit(ir::Op::Fence, ir::Type::Void, {}, ir::kBetweenLanes); }

// One inlined call.
struct InlinedCall {
  struct Scope {
    ir::Exit exit{ir::kNoId};
    bool reached = false;
  };

  const StructuredFunction& function;
  Id result;
  std::vector<Scope> scopes = std::vector<Scope>(function.leaveCounts.size());
  // For the phis, and for the result if there are several returns.
  std::map<Id, Registers> merged;
};

// The functions that return a bool say whether the next statement is reachable. Unreachable code is not emitted, since
// the values that it uses may be undefined.
class Lowering {
 public:
  Lowering(const Module& module, const Usage& usage, const Invocation& invocation, LoweringObserver* observer)
      : module_(module),
        usage_(usage),
        stage_(invocation.stage),
        bindings_(invocation.bindings),
        observer_(observer),
        values_(module),
        storage_(usage, invocation, values_),
        images_(usage, invocation),
        subgroup_(invocation.stage) {
    if (usage.readsClock) clocks_.emplace(invocation.bindings);
  }

  ShaderOutputs run() {
    if (observer_ != nullptr) observer_->start({values_, storage_, images_, subgroup_});
    ir::block([&](ir::Exit end) {
      end_ = end;
      inlineCall(module_.entryFunction(), 0);
    });
    if (observer_ != nullptr) observer_->finish();
    return storage_.outputs();
  }

 private:
  bool inlineCall(Id function, Id result) {
    InlinedCall call{usage_.functions.at(function), result};
    const bool returns = emit(call.function.body, call);
    if (call.merged.contains(result)) values_.set(result, call.merged.at(result).readAll());
    return returns;
  }

  Scalars inlineCallback(Id function, std::span<const Scalars> arguments) {
    const std::vector<Id>& parameters = module_.function(function).parameters;
    for (size_t i = 0; i < arguments.size(); ++i) values_.set(parameters.at(i), arguments[i]);
    if (observer_ != nullptr) observer_->enterCallback(function);
    inlineCall(function, function);
    if (observer_ != nullptr) observer_->leaveCallback();
    return values_.scalars(function);
  }

  Registers& mergedValue(Id id, InlinedCall& call) {
    return call.merged.try_emplace(id, module_.typeOf(id)).first->second;
  }

  bool emit(const Statements& statements, InlinedCall& call) {
    for (const Statement& statement : statements) {
      if (observer_ != nullptr) observer_->enter(statement);
      const bool continues = emit(statement, call);
      if (observer_ != nullptr) observer_->leave(statement, continues);
      if (!continues) return false;
    }
    return true;
  }

  bool emit(const Statement& statement, InlinedCall& call) {
    switch (statement.kind) {
      case Kind::Code: return emitCode(module_.block(statement.id), call);
      case Kind::Edge: emitEdge(statement, call); return true;
      case Kind::Result: emitResult(statement.id, call); return true;
      case Kind::If: return emitIf(statement, call);
      case Kind::Scope:
      case Kind::Loop: return emitScope(statement, call);
      case Kind::Leave: call.scopes[statement.id].exit.take(); [[fallthrough]];
      case Kind::FallOut: call.scopes[statement.id].reached = true; break;
      case Kind::Kill: emitKill(module_.block(statement.from).terminator.op); [[fallthrough]];
      case Kind::Unreachable: end_.take();
    }
    return false;
  }

  void emitKill(spv::Op terminator) {
    const bool discards = terminator == spv::OpKill || terminator == spv::OpTerminateInvocation;
    discards ? storage_.discard() : storage_.shaderCalls().emitVerdict(terminator);
  }

  bool emitScope(const Statement& statement, InlinedCall& call) {
    const auto body = [&](ir::Exit exit) {
      call.scopes[statement.id].exit = exit;
      emit(statement.body, call);
    };
    if (statement.kind == Kind::Loop) {
      subgroup_.loop(body);
    } else if (call.function.leaveCounts[statement.id] != 0) {
      ir::block(body);
    } else {
      emit(statement.body, call);
    }
    return call.scopes[statement.id].reached;
  }

  ir::Bool evaluate(const Condition& condition) const {
    const Scalar value = values_.scalars(condition.value)[0];
    ir::Bool holds = value.type() == ir::Type::Bool ? value.as<ir::Bool>() : false;
    for (const uint64_t literal : condition.literals) holds = holds | isEqual(value, value.withBits(literal));
    return condition.negated ? !holds : holds;
  }

  bool emitIf(const Statement& statement, InlinedCall& call) {
    const auto isOnly = [](const Statements& list, Kind kind) { return list.size() == 1 && list[0].kind == kind; };
    const ir::Bool condition = evaluate(statement.condition);
    if (const auto known = Scalar(condition).bits())
      return emit(*known != 0 ? statement.body : statement.otherwise, call);
    if (isOnly(statement.body, Kind::Leave)) {
      InlinedCall::Scope& scope = call.scopes[statement.body[0].id];
      scope.exit.takeIf(condition);
      scope.reached = true;
      return emit(statement.otherwise, call);
    }
    bool reachesEnd = false;
    const auto whenTrue = [&] { reachesEnd |= emit(statement.body, call); };
    const auto whenFalse = [&] { reachesEnd |= emit(statement.otherwise, call); };
    if (statement.otherwise.empty() || isOnly(statement.otherwise, Kind::FallOut)) {
      ir::ifThen(condition, whenTrue);
      whenFalse();
    } else {
      ir::ifElse(condition, whenTrue, whenFalse);
    }
    return reachesEnd;
  }

  void emitEdge(const Statement& edge, InlinedCall& call) {
    for (const Instruction& phi : module_.block(edge.id).phis) {
      for (size_t i = 0; i < phi.size(); i += 2) {
        if (phi[i + 1] == edge.from) mergedValue(phi.result, call).writeAll(values_.scalars(phi[i]));
      }
    }
  }

  void emitResult(Id value, InlinedCall& call) {
    if (call.function.resultCount == 1) return values_.copy(call.result, value);
    mergedValue(call.result, call).writeAll(values_.scalars(value));
  }

  bool emitCode(const Block& block, InlinedCall& call) {
    for (const Instruction& phi : block.phis) values_.set(phi.result, mergedValue(phi.result, call).readAll());
    for (const Instruction& instruction : block.body) {
      if (clocks_) clocks_->tick();
      if (instruction.op != spv::OpFunctionCall) {
        if (observer_ != nullptr) observer_->before(instruction);
        emitInstruction(instruction);
        if (observer_ != nullptr) observer_->after(instruction, values_);
        if (narrowsRelaxed_) narrowIfRelaxed(instruction);
        continue;
      }
      const std::vector<Id>& parameters = module_.function(instruction[0]).parameters;
      for (size_t i = 0; i < parameters.size(); ++i) values_.copy(parameters[i], instruction[i + 1]);
      if (clocks_) clocks_->flush();
      if (observer_ != nullptr) observer_->enterCall(instruction);
      const bool returns = inlineCall(instruction[0], instruction.result);
      if (observer_ != nullptr) observer_->leaveCall(returns);
      if (!returns) return false;
    }
    if (clocks_) clocks_->flush();
    return true;
  }

  [[gnu::noinline]] void narrowIfRelaxed(const Instruction& instruction) {
    if (!isRelaxed(module_, instruction)) return;
    values_.set(instruction.result, inSixteenBits({instruction, values_}, values_.scalars(instruction.result)));
  }

  ir::Bool mayStore() const { return !storage_.isHelper(); }

  // Not inlined, so that its locals stay off the stack while calls and constructs nest.
  [[gnu::noinline]] void emitInstruction(const Instruction& instruction) {
    const Operation operation(instruction, values_);
    const Id result = instruction.result;
    if (usage_.info.atomics.needsOrder() && synchronizes(module_, usage_, instruction)) stage_.preemptionPoint();
    if (const auto chain = accessChainOf(instruction.op)) return values_.set(result, chain->follow(operation));
    switch (instruction.op) {
      case spv::OpVariable: return storage_.start(result);
      case spv::OpExpectKHR:
      case spv::OpCopyObject: return values_.copy(result, instruction[0]);
      case spv::OpAssumeTrueKHR: return;
      case spv::OpReadClockKHR: return values_.set(result, clocks_.value().read(operation));
      case spv::OpImageTexelPointer: return values_.set(result, images_.texelPointer(operation));
      case spv::OpLoad: return values_.set(result, emitLoad(operation));
      case spv::OpStore: return emitStore(operation, mayStore());
      case spv::OpCopyMemory: return emitCopy(operation, mayStore());
      case spv::OpCopyMemorySized: return emitSizedCopy(operation, mayStore());
      case spv::OpImageWrite: return images_.write(operation, mayStore());
      case spv::OpDemoteToHelperInvocation: return storage_.discard();
      case spv::OpEmitVertex:
      case spv::OpEmitStreamVertex: return stage_.emitVertex(streamOf(operation), storage_.outputs());
      case spv::OpEndPrimitive:
      case spv::OpEndStreamPrimitive: return stage_.endPrimitive(streamOf(operation));
      case spv::OpSetMeshOutputsEXT: return stage_.setOutputCounts(std::array{operation.index(0), operation.index(1)});
      case spv::OpEmitMeshTasksEXT:
        return stage_.setOutputCounts(std::array{operation.index(0), operation.index(1), operation.index(2)});
      case spv::OpMemoryBarrier:
        // Shaders take a subgroup to run in lockstep, so that this is enough between its invocations.
        subgroup_.barrier();
        return emitMemoryBarrier(operation.constant(0), operation.constant(1));
      case spv::OpControlBarrier: return emitControlBarrier(operation);
      // One thread shades all the fragments of a pixel, one after another, so there is no lock to take.
      case spv::OpBeginInvocationInterlockEXT:
      case spv::OpEndInvocationInterlockEXT: return fenceLanes();
      default: values_.set(result, evaluate(operation));
    }
  }

  // A subgroup runs in lockstep, so a barrier within one only has to order its stores.
  void emitControlBarrier(const Operation& operation) {
    emitMemoryBarrier(operation.constant(1), operation.constant(2));
    if (usage_.info.yields && operation.constant(0) <= spv::ScopeWorkgroup) {
      ir::Builder::current().emit(ir::Op::Yield, ir::Type::Void);
    } else {
      subgroup_.barrier();
      fenceLanes();
    }
  }

  Scalars evaluate(const Operation& operation) {
    if (operation.op() == spv::OpExtInst) {
      Instruction arguments = operation.instruction();
      arguments.operands = arguments.from(2);
      return evaluateGlsl(GLSLstd450(operation.literal(1)), Operation(arguments, values_), mayStore());
    }
    if (operation.op() == spv::OpIsHelperInvocationEXT) return {storage_.isHelper()};
    if (isQueryInstruction(operation.op())) return emitQueryInstruction(operation, bindings_);
    if (isShaderCall(operation.op())) return storage_.shaderCalls().emit(operation, end_);
    if (cooperative::isMatrixInstruction(operation.op())) {
      return cooperative::emitMatrixInstruction(
          operation, matrices_,
          [&](Id function, std::span<const Scalars> arguments) { return inlineCallback(function, arguments); });
    }
    if (isAtomic(operation.op())) return emitAtomic(operation, mayStore());
    if (std::optional<Scalars> result = images_.evaluate(operation)) return std::move(*result);
    if (std::optional<Scalars> result = evaluateSubgroup(operation, subgroup_)) return std::move(*result);
    return evaluatePure(operation);
  }

  const Module& module_;
  const Usage& usage_;
  StageInterface& stage_;
  ir::Address bindings_;
  LoweringObserver* observer_;
  ValueTable values_;
  Storage storage_;
  Images images_;
  Subgroup subgroup_;
  cooperative::Context matrices_{stage_, subgroup_};
  bool narrowsRelaxed_ = settings().mediumpBits == 16;
  std::optional<Clocks> clocks_;
  ir::Exit end_{ir::kNoId};
};

}  // namespace

ShaderOutputs lower(const Module& module, const Usage& usage, const Invocation& invocation,
                    LoweringObserver* observer) {
  const HoleGuard holes(usage.info, invocation);
  return Lowering(module, usage, invocation, observer).run();
}

}  // namespace swivel::shader::spirv

// A fault in a compiler costs only the routine that meets it, and only one tier.
#include <gtest/gtest.h>
#include <llvm-c/Core.h>

#include <cerrno>
#include <stdexcept>
#include <utility>

#include "base/settings.hpp"
#include "ir/builder.hpp"
#include "ir/values.hpp"
#include "jit/baseline.hpp"
#include "jit/llvm_module.hpp"
#include "jit/routine.hpp"

namespace swivel {
namespace {

bool baselineFails = false;
void (*spoilModule)(LLVMModuleRef) = nullptr;

}  // namespace

// In place of the one that loads the module.
const jit::LlvmModule& jit::llvmModule() {
  static const LlvmModule linked{&optimizer::swivelLlvmCompiler};
  return linked;
}

extern "C" {
LLVMValueRef __real_LLVMBuildRet(LLVMBuilderRef builder, LLVMValueRef value);
int __real_mprotect(void* start, size_t bytes, int protection);

// The last step of translation to LLVM IR.
LLVMValueRef __wrap_LLVMBuildRet(LLVMBuilderRef builder, LLVMValueRef value) {
  LLVMValueRef result = __real_LLVMBuildRet(builder, value);
  if (spoilModule) spoilModule(LLVMGetGlobalParent(LLVMGetBasicBlockParent(LLVMGetInsertBlock(builder))));
  return result;
}

// The last step of the baseline compiler.
int __wrap_mprotect(void* start, size_t bytes, int protection) {
  if (!std::exchange(baselineFails, false)) return __real_mprotect(start, bytes, protection);
  errno = EINVAL;
  return -1;
}
}

namespace {

// Each routine is new. Gives the tier that it ran on.
Tier runNewRoutine(Tier wanted) {
  static uint32_t factor = 1;
  ++factor;
  ir::Builder builder;
  ir::store(ir::Pointer{ir::parameter(0), ir::laneIndex() * 4U}, ir::laneIndex() * factor);
  const jit::RoutinePtr routine = jit::Routine::create(builder.finish(), "test", wanted);
  std::array<uint32_t, ir::kLanes> words{};
  routine->run({jit::argument(words.data())});
  EXPECT_EQ(words[5], 5 * factor);
  return routine->tier();
}

void expectBothCompilersWork() {
  EXPECT_EQ(runNewRoutine(Tier::Compile), Tier::Compile);
  EXPECT_EQ(runNewRoutine(Tier::Baseline), jit::hasBaseline() ? Tier::Baseline : Tier::Interpret);
}

// Adds a function that calls `name`, and gives the callee.
LLVMValueRef addCallOf(const char* name, LLVMModuleRef module) {
  LLVMContextRef context = LLVMGetModuleContext(module);
  LLVMTypeRef type = LLVMFunctionType(LLVMVoidTypeInContext(context), nullptr, 0, 0);
  LLVMBuilderRef builder = LLVMCreateBuilderInContext(context);
  LLVMPositionBuilderAtEnd(builder,
                           LLVMAppendBasicBlockInContext(context, LLVMAddFunction(module, "spoilt", type), ""));
  LLVMValueRef callee = LLVMAddFunction(module, name, type);
  LLVMBuildCall2(builder, type, callee, nullptr, 0, "");
  LLVMBuildRetVoid(builder);
  LLVMDisposeBuilder(builder);
  return callee;
}

TEST(CompilerFaults, InLlvmLeaveOneRoutineOnTheTierBelow) {
  void (*const faults[])(LLVMModuleRef) = {
      // "Cannot select", a fatal error: no CPU level has this instruction.
      [](LLVMModuleRef module) { addCallOf("llvm.x86.serialize", module); },
      // An error diagnostic, after which LLVM would call exit().
      [](LLVMModuleRef module) {
        LLVMAddTargetDependentFunctionAttr(addCallOf("other", module), "dontcall-error", "");
      },
      [](LLVMModuleRef) { throw std::logic_error("a fault in the translation"); },
      // The object then cannot be linked.
      [](LLVMModuleRef module) { addCallOf("undefined", module); }};
  for (const auto fault : faults) {
    spoilModule = fault;
    EXPECT_EQ(runNewRoutine(Tier::Compile), jit::hasBaseline() ? Tier::Baseline : Tier::Interpret);
    spoilModule = nullptr;
    expectBothCompilersWork();
  }
}

TEST(CompilerFaults, InTheBaselineLeaveOneRoutineInterpreted) {
  if (!jit::hasBaseline()) GTEST_SKIP() << "this CPU level has no baseline tier";
  baselineFails = true;
  EXPECT_EQ(runNewRoutine(Tier::Baseline), Tier::Interpret);
  baselineFails = false;
  expectBothCompilersWork();
}

}  // namespace
}  // namespace swivel

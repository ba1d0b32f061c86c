// A fault in a compiler costs only the routine that meets it, and only one tier.
#include <gtest/gtest.h>
#include <llvm-c/Core.h>

#include <stdexcept>

#include "base/settings.hpp"
#include "ir/builder.hpp"
#include "ir/values.hpp"
#include "jit/routine.hpp"
#include "jit/x86/code.hpp"
#include "jit/x86/listing.hpp"

namespace swivel::shader {
namespace {

bool baselineThrows = false;
void (*spoilModule)(LLVMModuleRef) = nullptr;

}  // namespace

#define JIT_TRANSLATE "_ZN6swivel6shader3jit9translateERKNS0_4PlanENS_3IsaEP16LLVMOpaqueModule"
#define BASELINE_TRANSLATE "_ZN6swivel6shader8baseline9translateERKNS0_4PlanENS_3IsaE"

void realModule(const jit::Plan& plan, Isa level, LLVMModuleRef module) asm("__real_" JIT_TRANSLATE);
void faultyModule(const jit::Plan& plan, Isa level, LLVMModuleRef module) asm("__wrap_" JIT_TRANSLATE);
jit::x86::Listing realListing(const jit::Plan& plan, Isa level) asm("__real_" BASELINE_TRANSLATE);
jit::x86::Listing faultyListing(const jit::Plan& plan, Isa level) asm("__wrap_" BASELINE_TRANSLATE);

void faultyModule(const jit::Plan& plan, Isa level, LLVMModuleRef module) {
  realModule(plan, level, module);
  if (spoilModule) spoilModule(module);
}

jit::x86::Listing faultyListing(const jit::Plan& plan, Isa level) {
  if (baselineThrows) throw std::logic_error("a fault in the baseline compiler");
  return realListing(plan, level);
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
  EXPECT_EQ(runNewRoutine(Tier::Baseline), jit::x86::isAvailable() ? Tier::Baseline : Tier::Interpret);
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
    EXPECT_EQ(runNewRoutine(Tier::Compile), jit::x86::isAvailable() ? Tier::Baseline : Tier::Interpret);
    spoilModule = nullptr;
    expectBothCompilersWork();
  }
}

TEST(CompilerFaults, InTheBaselineLeaveOneRoutineInterpreted) {
  baselineThrows = true;
  EXPECT_EQ(runNewRoutine(Tier::Baseline), Tier::Interpret);
  baselineThrows = false;
  expectBothCompilersWork();
}

}  // namespace
}  // namespace swivel::shader

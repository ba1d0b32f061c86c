#include "shader/exec/llvm/compiler.hpp"

#include <llvm-c/Support.h>
#include <llvm-c/Target.h>
#include <llvm/Analysis/TargetTransformInfo.h>
#include <llvm/IR/LegacyPassManager.h>
#include <llvm/IR/Module.h>
#include <llvm/MC/TargetRegistry.h>
#include <llvm/Pass.h>
#include <llvm/Target/TargetMachine.h>
#include <llvm/Transforms/Scalar.h>
#include <llvm/Transforms/Utils.h>

#include <mutex>
#include <stdexcept>

#include "shader/exec/llvm/translate.hpp"

// From late_start.ld.
extern "C" {
extern void (*const swivelLlvmConstructors[])();
extern void (*const swivelLlvmConstructorsEnd[])();
}

namespace swivel::shader::jit {
namespace {

constexpr const char* kTriple = "x86_64-unknown-linux-gnu";

const llvm::Target* findTarget() {
  LLVMInitializeX86TargetInfo();
  LLVMInitializeX86Target();
  LLVMInitializeX86TargetMC();
  LLVMInitializeX86AsmPrinter();
  // interleave() has ordered the instructions, and growing split regions is the slowest part of register allocation.
  const char* options[] = {"swivel", "-enable-misched=0", "-grow-region-complexity-budget=0"};
  LLVMParseCommandLineOptions(std::size(options), options, "");
  std::string error;
  const llvm::Target* target = llvm::TargetRegistry::lookupTarget(kTriple, error);
  if (!target) throw std::runtime_error(error);
  return target;
}

std::unique_ptr<llvm::TargetMachine> makeMachine(Isa level) {
  static const llvm::Target* const target = findTarget();
  llvm::TargetOptions options;
  options.AllowFPOpFusion = llvm::FPOpFusion::Strict;
  const char* cpu = level == Isa::Avx512 ? "x86-64-v4" : level == Isa::Avx2 ? "x86-64-v3" : "x86-64";
  return std::unique_ptr<llvm::TargetMachine>(target->createTargetMachine(kTriple, cpu, "+fast-gather", options,
                                                                          llvm::Reloc::PIC_, llvm::CodeModel::Small,
                                                                          llvm::CodeGenOptLevel::Default));
}

}  // namespace

void startLlvm() {
  static std::once_flag once;
  std::call_once(once, [] {
    for (const auto* constructor = swivelLlvmConstructors; constructor < swivelLlvmConstructorsEnd; ++constructor)
      (*constructor)();
  });
}

std::string compile(const Plan& plan, Isa level) {
  startLlvm();
  const std::unique_ptr<llvm::TargetMachine> machine = makeMachine(level);
  llvm::LLVMContext context;
  llvm::Module module("", context);
  module.setTargetTriple(kTriple);
  module.setDataLayout(machine->createDataLayout());
  translate(plan, level, llvm::wrap(&module));
  llvm::Function& function = *module.getFunction(kEntryName);
  function.addFnAttr(llvm::Attribute::NoUnwind);
  function.addFnAttr("prefer-vector-width", "512");
  function.addFnAttr("probe-stack", "inline-asm");

  // The lane IR passes have done the rest of what an optimiser would.
  llvm::legacy::PassManager passes;
  // Without this, the passes assume a CPU with no gathers or masked accesses, and take them apart.
  passes.add(llvm::createTargetTransformInfoWrapperPass(machine->getTargetIRAnalysis()));
  passes.add(llvm::createPromoteMemoryToRegisterPass());
  passes.add(llvm::createCFGSimplificationPass());
  passes.add(llvm::createEarlyCSEPass());
  llvm::SmallVector<char, 0> object;
  llvm::raw_svector_ostream stream(object);
  if (machine->addPassesToEmitFile(passes, stream, nullptr, llvm::CodeGenFileType::ObjectFile))
    throw std::runtime_error("LLVM cannot write x86-64 objects");
  passes.run(module);
  return {object.begin(), object.end()};
}

}  // namespace swivel::shader::jit

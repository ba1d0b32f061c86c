#include "jit/llvm/compiler.hpp"

#include <llvm-c/Core.h>
#include <llvm-c/Support.h>
#include <llvm-c/Target.h>
#include <llvm/Analysis/TargetTransformInfo.h>
#include <llvm/IR/LegacyPassManager.h>
#include <llvm/IR/Module.h>
#include <llvm/MC/TargetRegistry.h>
#include <llvm/Pass.h>
#include <llvm/Support/ErrorHandling.h>
#include <llvm/Target/TargetMachine.h>
#include <llvm/Transforms/Scalar.h>
#include <llvm/Transforms/Utils.h>

#include <algorithm>
#include <atomic>
#include <mutex>
#include <optional>
#include <stdexcept>

#include "base/os/library.hpp"
#include "ir/step.hpp"
#include "jit/llvm/abandon.hpp"
#include "jit/llvm/architecture.hpp"
#include "jit/llvm/translate.hpp"

// From late_start.ld.
extern "C" {
extern void (*const swivelLlvmConstructors[])();
extern void (*const swivelLlvmConstructorsEnd[])();
}

namespace swivel::jit::optimizer {
namespace {

#if LLVM_VERSION_MAJOR >= 21
llvm::Triple triple() { return llvm::Triple(LLVM_HOST_TRIPLE); }
#else
const char* triple() { return LLVM_HOST_TRIPLE; }
#endif

const llvm::Target* findBackEnd(const Target& target) {
  LLVMInitializeNativeTarget();
  LLVMInitializeNativeAsmPrinter();
  // interleave() has ordered whole values. Where each takes several registers, ordering those saves spills.
  const char* schedules = target.vectorBytes < ir::kRegisterBytes ? "-enable-misched=1" : "-enable-misched=0";
  // Growing split regions is the slowest part of register allocation.
  // Lane IR has combined the stores, and looking for more takes time in the square of their number.
  const char* options[] = {"swivel", schedules, "-grow-region-complexity-budget=0", "-combiner-store-merging=0"};
  LLVMParseCommandLineOptions(std::size(options), options, "");
  std::string error;
  const llvm::Target* backEnd = llvm::TargetRegistry::lookupTarget(triple(), error);
  if (!backEnd) throw std::runtime_error(error);
  return backEnd;
}

std::unique_ptr<llvm::TargetMachine> makeMachine(const Target& target) {
  static const llvm::Target* const backEnd = findBackEnd(target);
  llvm::TargetOptions options;
  options.AllowFPOpFusion = llvm::FPOpFusion::Strict;
  return std::unique_ptr<llvm::TargetMachine>(
      backEnd->createTargetMachine(triple(), target.compilerCpu, kExtraCpuFeatures, options, llvm::Reloc::PIC_,
                                   llvm::CodeModel::Small, llvm::CodeGenOptLevel::Default));
}

// Without a handler, LLVM prints what it has to say, and calls exit() if that is an error.
void throwIfError(LLVMDiagnosticInfoRef diagnostic, void*) {
  if (LLVMGetDiagInfoSeverity(diagnostic) != LLVMDSError) return;
  const std::unique_ptr<char, void (*)(char*)> text(LLVMGetDiagInfoDescription(diagnostic), LLVMDisposeMessage);
  throw FatalError(text.get());
}

class Compilation {
 public:
  std::string run(const Plan& plan, const Target& target) {
    LLVMContextSetDiagnosticHandler(llvm::wrap(&context_), throwIfError, nullptr);
    machine_ = makeMachine(target);
    llvm::Module& module = module_.emplace("", context_);
    module.setTargetTriple(triple());
    module.setDataLayout(machine_->createDataLayout());
    translate(plan, target, llvm::wrap(&module));
    llvm::Function& function = *module.getFunction(kEntryName);
    function.addFnAttr(llvm::Attribute::NoUnwind);
    function.addFnAttr("prefer-vector-width", "512");
    function.addFnAttr("probe-stack", "inline-asm");
    // Otherwise the stack is aligned to 16 bytes, and spilled vectors straddle cache lines. A routine with barriers
    // keeps its values in the call's memory and is entered at each barrier, so it only loses by that.
    if (std::ranges::count(plan.program.instructions, ir::Op::Yield, &ir::Instruction::op) == 0)
      function.addFnAttr("stackrealign");

    // Without this, the passes assume a CPU with no gathers or masked accesses, and scalarise them.
    passes_.add(llvm::createTargetTransformInfoWrapperPass(machine_->getTargetIRAnalysis()));
    // The lane IR passes have done the rest of what an optimiser would.
    passes_.add(llvm::createPromoteMemoryToRegisterPass());
    passes_.add(llvm::createCFGSimplificationPass());
    passes_.add(llvm::createEarlyCSEPass());
    if (machine_->addPassesToEmitFile(passes_, stream_, nullptr, llvm::CodeGenFileType::ObjectFile))
      throw std::runtime_error("LLVM cannot write objects for this CPU");
    passes_.run(module);
    return {object_.begin(), object_.end()};
  }

 private:
  std::unique_ptr<llvm::TargetMachine> machine_;
  llvm::LLVMContext context_;
  std::optional<llvm::Module> module_;
  llvm::SmallVector<char, 0> object_;
  llvm::raw_svector_ostream stream_{object_};
  llvm::legacy::PassManager passes_;
};

}  // namespace

void startLlvm() {
  // A start that failed half-way cannot be repeated.
  static std::atomic<bool> tried = false;
  static std::once_flag once;
  std::call_once(once, [] {
    if (tried.exchange(true)) throw std::bad_alloc();
    llvm::install_bad_alloc_error_handler([](void*, const char*, bool) { throw std::bad_alloc(); });
    llvm::install_fatal_error_handler([](void*, const char* reason, bool) { throw FatalError(reason); });
    for (const auto* constructor = swivelLlvmConstructors; constructor < swivelLlvmConstructorsEnd; ++constructor)
      (*constructor)();
  });
}

std::string compile(const Plan& plan, const Target& target) {
  startLlvm();
  auto compilation = std::make_unique<Compilation>();
  return abandonIfLlvmThrows(compilation, [&] { return compilation->run(plan, target); });
}

const Compiler swivelLlvmCompiler{os::ownBuildId, compile, load};

}  // namespace swivel::jit::optimizer

#include "jit/machine_code.hpp"

#include <fmt/core.h>

#include <atomic>
#include <chrono>
#include <cstdio>
#include <map>
#include <mutex>

#include "base/cache_folder.hpp"
#include "base/log.hpp"
#include "base/os/file.hpp"
#include "base/os/library.hpp"
#include "base/os/memory.hpp"
#include "base/os/process.hpp"
#include "base/process_mutex.hpp"
#include "jit/disk_cache.hpp"
#include "jit/jam.hpp"
#include "jit/llvm_module.hpp"

namespace swivel::jit {
namespace {

// Compiled code keeps on its thread's stack what the interpreter keeps in registers, constants aside.
bool fitsOnStack(const Plan& plan) {
  constexpr size_t kMostBytes = 256 << 10;
  size_t leaves = 0;
  while (leaves < plan.size() && ir::isLeaf(plan.at(ir::Id(leaves)).op)) ++leaves;
  return plan.registerBytes <= kMostBytes + leaves * ir::kRegisterBytes;
}

Digest digestOfProgram(const ir::Program& program) {
  const Digest key = digestOfBytes(program.variables.data(), program.variables.size(), digestOf(program.frameBytes));
  return digestOfBytes(program.instructions.data(), program.instructions.size() * sizeof(ir::Instruction), key);
}

// The build ID differs between any two builds of the driver or of its LLVM module. Without one, nothing is cached.
std::optional<Digest> cacheKeyOf(Digest program) {
  static const std::span<const std::byte> build = os::ownBuildId();
  if (build.empty() || settings().cacheFolder.empty()) return {};
  return digestOf(activeIsa(), digestOfBytes(build.data(), build.size(), program));
}

// Pipelines that differ only in what their routines ignore lead to one program, and share its code.
class LiveCode {
 public:
  std::shared_ptr<const optimizer::Code> find(Digest program) {
    const std::lock_guard lock(mutex_);
    const auto found = code_.find(program);
    return found == code_.end() ? nullptr : found->second.lock();
  }

  void add(Digest program, const std::shared_ptr<const optimizer::Code>& code) {
    const std::lock_guard lock(mutex_);
    std::erase_if(code_, [](const auto& entry) { return entry.second.expired(); });
    code_[program] = code;
  }

 private:
  ProcessMutex mutex_;
  std::map<Digest, std::weak_ptr<const optimizer::Code>> code_;
};

LiveCode& live = *new LiveCode;

// Where perf looks for the names of generated code.
void addToPerfMap(const void* start, size_t bytes, const std::string& name) {
  const os::File file(fmt::format("/tmp/perf-{}.map", os::processId()),
                      {.write = true, .append = true, .ownerOnly = true, .refuseSymlink = true});
  if (file) file.write(fmt::format("{:x} {:x} {}\n", reinterpret_cast<size_t>(start), bytes, name));
}

using Clock = std::chrono::steady_clock;

std::string summary(const char* verb, const std::string& name, const Plan& plan, size_t bytes,
                    Clock::time_point start) {
  const std::chrono::duration<double, std::milli> time = Clock::now() - start;
  return fmt::format("{} {}: {} instructions, {} bytes, {:.1f} ms", verb, name, plan.size(), bytes, time.count());
}

DiskCache diskCache() { return {settings().cacheFolder, kCacheCapacityBytes}; }

std::string compile(const optimizer::Compiler& llvm, const Plan& plan) {
  std::optional<ir::Program> jammed = jamLoops(plan, activeTarget());
  return jammed ? llvm.compile(Plan(std::move(*jammed)), activeTarget()) : llvm.compile(plan, activeTarget());
}

std::unique_ptr<optimizer::Code> fetchOrCompile(const optimizer::Compiler& llvm, const Plan& plan, Digest program,
                                                const std::string& name) {
  const Clock::time_point start = Clock::now();
  const DiskCache cache = diskCache();
  const std::optional<Digest> key = cacheKeyOf(program);
  std::optional<std::string> object = key ? cache.find(*key) : std::nullopt;
  const bool cached = object.has_value();
  if (!cached) object = compile(llvm, plan);
  std::unique_ptr<optimizer::Code> code = llvm.load(*object);
  if (key && !cached) cache.add(*key, *object);
  if (logs(LogLevel::Info)) {
    log(LogLevel::Info, summary(cached ? "loaded" : "compiled", name, plan, object->size(), start) +
                            (key ? " " + cache.pathOf(*key) : ""));
  }
  if (logs(LogLevel::Debug)) addToPerfMap(reinterpret_cast<const void*>(code->entry), code->bytes, name);
  return code;
}

std::atomic<bool> executionDenied = false;
// The module is absent, or one of LLVM's locks may be held for ever after a fork() or a failed allocation.
std::atomic<bool> llvmUnusable = false;
std::atomic<int> threadsInLlvm = 0;

struct InLlvm {
  InLlvm() { ++threadsInLlvm; }
  ~InLlvm() { --threadsInLlvm; }
};

[[maybe_unused]] const bool kForkHandler = os::onFork([] {
  if (threadsInLlvm > 0) llvmUnusable = true;
});

// Allocates nothing, since lack of memory may be the reason.
template <typename... Texts>
void warn(const char* format, Texts... texts) {
  std::array<char, 512> text;
  std::snprintf(text.data(), text.size(), format, texts...);
  log(LogLevel::Warning, text.data());
}

// Only the first failure is a warning, since one fault of a compiler may affect thousands of routines.
void noteFailure(const char* compiler, const std::string& name, const std::exception& reason) {
  static std::atomic<bool> warned = false;
  if (os::deniesExecution()) {
    if (!executionDenied.exchange(true)) warn("cannot compile shaders, so they will be interpreted: %s", reason.what());
  } else if (!warned.exchange(true) || logs(LogLevel::Info)) {
    warn("%s failed on %s, which stays on a slower tier: %s", compiler, name.c_str(), reason.what());
  }
}

const optimizer::Compiler* loadLlvm() {
  const LlvmModule& module = llvmModule();
  if (!module.compiler && !llvmUnusable.exchange(true))
    log(module.isBroken ? LogLevel::Warning : LogLevel::Info, "shaders will run without LLVM: " + module.problem);
  return module.compiler;
}

}  // namespace

std::unique_ptr<const BaselineCode> baselineCodeFor(const Plan& plan, const std::string& name) noexcept {
  if (executionDenied || !hasBaseline()) return nullptr;
  try {
    const Clock::time_point start = Clock::now();
    auto code = std::make_unique<const BaselineCode>(plan);
    if (logs(LogLevel::Info)) log(LogLevel::Info, summary("assembled", name, plan, code->bytes(), start));
    if (logs(LogLevel::Debug)) addToPerfMap(code->start(), code->bytes(), name + " (baseline)");
    return code;
  } catch (const std::bad_alloc&) {
    return nullptr;
  } catch (const std::exception& error) {
    noteFailure("the baseline compiler", name, error);
    return nullptr;
  }
}

std::shared_ptr<const optimizer::Code> compiledCodeFor(const Plan& plan, const std::string& name) noexcept {
  if (!llvmMayCompile(plan)) return nullptr;
  try {
    const InLlvm inLlvm;
    const optimizer::Compiler* llvm = loadLlvm();
    if (!llvm) return nullptr;
    const ExactFloatScope exact;
    const Digest program = digestOfProgram(plan.program);
    std::shared_ptr<const optimizer::Code> code = live.find(program);
    if (!code) live.add(program, code = fetchOrCompile(*llvm, plan, program, name));
    return code;
  } catch (const std::bad_alloc& error) {
    if (!llvmUnusable.exchange(true)) warn("LLVM ran out of memory, so shaders will be slower: %s", error.what());
  } catch (const std::exception& error) {
    noteFailure("LLVM", name, error);
  }
  return nullptr;
}

bool llvmMayCompile(const Plan& plan) { return !executionDenied && !llvmUnusable && fitsOnStack(plan); }

bool isCompiledOnDisk(const Plan& plan) {
  if (settings().cacheFolder.empty()) return false;
  const std::optional<Digest> key = cacheKeyOf(digestOfProgram(plan.program));
  return key && diskCache().mayHold(*key);
}

}  // namespace swivel::jit

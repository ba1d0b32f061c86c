#include "shader/exec/machine_code.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <atomic>
#include <chrono>
#include <cstdio>
#include <map>
#include <mutex>

#include "base/cache_folder.hpp"
#include "base/log.hpp"
#include "shader/exec/disk_cache.hpp"

namespace swivel::shader {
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

std::optional<Digest> cacheKeyOf(Digest program) {
  static const std::optional<Digest> build = buildDigest();
  if (!build || settings().cacheFolder.empty()) return {};
  return digestOf(activeIsa(), digestOf(*build, program));
}

// Pipelines that differ only in what their routines ignore lead to one program, and share its code.
class LiveCode {
 public:
  std::shared_ptr<const jit::Code> find(Digest program) {
    const std::lock_guard lock(mutex_);
    const auto found = code_.find(program);
    return found == code_.end() ? nullptr : found->second.lock();
  }

  void add(Digest program, const std::shared_ptr<const jit::Code>& code) {
    const std::lock_guard lock(mutex_);
    std::erase_if(code_, [](const auto& entry) { return entry.second.expired(); });
    code_[program] = code;
  }

 private:
  std::mutex mutex_;
  std::map<Digest, std::weak_ptr<const jit::Code>> code_;
};

// Where perf looks for the names of generated code.
void addToPerfMap(const jit::Code& code, const std::string& name) {
  const std::string path = fmt::format("/tmp/perf-{}.map", getpid());
  const int file = open(path.c_str(), O_WRONLY | O_APPEND | O_CREAT | O_NOFOLLOW | O_CLOEXEC, S_IRUSR | S_IWUSR);
  if (file < 0) return;
  dprintf(file, "%zx %zx %s\n", reinterpret_cast<size_t>(code.entry), code.bytes, name.c_str());
  close(file);
}

std::unique_ptr<jit::Code> fetchOrCompile(const Plan& plan, Digest program, const std::string& name) {
  const auto start = std::chrono::steady_clock::now();
  const DiskCache cache(settings().cacheFolder, kCacheCapacityBytes);
  const std::optional<Digest> key = cacheKeyOf(program);
  std::optional<std::string> object = key ? cache.find(*key) : std::nullopt;
  const bool cached = object.has_value();
  if (!cached) object = jit::compile(plan, activeIsa());
  std::unique_ptr<jit::Code> code = jit::load(*object);
  if (key && !cached) cache.add(*key, *object);
  if (logs(LogLevel::Info)) {
    const std::chrono::duration<double, std::milli> time = std::chrono::steady_clock::now() - start;
    log(LogLevel::Info, fmt::format("{} {}: {} instructions, {} bytes, {:.1f} ms {}", cached ? "loaded" : "compiled",
                                    name, plan.size(), object->size(), time.count(), key ? cache.pathOf(*key) : ""));
  }
  if (logs(LogLevel::Debug)) addToPerfMap(*code, name);
  return code;
}

}  // namespace

std::shared_ptr<const jit::Code> machineCodeFor(const Plan& plan, const std::string& name) {
  static std::atomic<bool> failed = false;
  static LiveCode& live = *new LiveCode;
  if (failed || !fitsOnStack(plan)) return nullptr;
  try {
    const ExactFloatScope exact;
    const Digest program = digestOfProgram(plan.program);
    std::shared_ptr<const jit::Code> code = live.find(program);
    if (!code) live.add(program, code = fetchOrCompile(plan, program, name));
    return code;
  } catch (const std::exception& error) {
    if (!failed.exchange(true))
      log(LogLevel::Warning, fmt::format("cannot compile shaders, so they will be interpreted: {}", error.what()));
    return nullptr;
  }
}

}  // namespace swivel::shader

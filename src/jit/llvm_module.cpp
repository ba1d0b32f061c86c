#include "jit/llvm_module.hpp"

#include <fmt/format.h>

#include <mutex>

#include "base/os/file.hpp"
#include "base/os/library.hpp"
#include "base/process_mutex.hpp"

// In hexadecimal, from write_build_id.cmake. Empty in a build without the module.
extern const char swivelLlvmBuildId[];

namespace swivel::jit {
namespace {

// Beside the driver. A program that links the JIT itself is in the bin/ of a build folder or of an installed tree.
std::string modulePath() {
  const std::string binary = os::ownBinaryPath();
  const std::string folder = binary.substr(0, binary.rfind('/'));
  const bool isLibrary = binary.find(".so", folder.size()) != std::string::npos;
  const char* route = isLibrary ? "" : os::statusOf(folder + "/../swivel_icd.json") ? "../" : SWIVEL_TO_LIBRARIES "/";
  return fmt::format("{}/{}libvulkan_swivel_llvm.so", folder, route);
}

LlvmModule load() {
  if (*swivelLlvmBuildId == '\0') return {.problem = "this build has no LLVM module"};
  const std::string path = modulePath();
  if (!os::statusOf(path)) return {.problem = path + " is missing"};
  const os::Library library(path.c_str(), /*bindNow=*/true);
  if (!library) return {.problem = os::Library::lastError(), .isBroken = true};
  const auto* compiler = library.find<const optimizer::Compiler>("swivelLlvmCompiler");
  if (!compiler || fmt::format("{:02x}", fmt::join(compiler->buildId(), "")) != swivelLlvmBuildId)
    return {.problem = path + " is from another build of Swivel", .isBroken = true};
  return {compiler, path};
}

// fork() must wait for the load: a child would find the dynamic linker's state half updated.
ProcessMutex& mutex = *new ProcessMutex;

}  // namespace

const LlvmModule& llvmModule() {
  static const LlvmModule* module = nullptr;
  const std::lock_guard lock(mutex);
  if (!module) module = new LlvmModule(load());
  return *module;
}

}  // namespace swivel::jit

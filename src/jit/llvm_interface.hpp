// What the driver and the LLVM module share. The driver accepts only the module that it was built with, so C++ types
// and exceptions may cross between them.
#pragma once

#include <cstring>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "base/target.hpp"
#include "jit/plan.hpp"

namespace swivel::jit::optimizer {

// Compiled code has no external symbols, so it is passed the function that runs an interpreter step.
using StepRunner = void (*)(uint64_t packedKind, uint64_t immediate, std::byte* registers);
using EntryPoint = uint32_t (*)(const uint64_t* arguments, std::byte* memory, uint32_t resumeAt, StepRunner runStep);

// Set in the resume points of compiled code: a call stays with the tier that began it.
inline constexpr uint32_t kCompiledResume = 1U << 31;

inline uint64_t pack(ir::StepKind kind) {
  uint64_t packed = 0;
  std::memcpy(&packed, &kind, sizeof kind);
  return packed;
}

inline void runStep(uint64_t packedKind, uint64_t immediate, std::byte* registers) {
  const auto kind = ir::readRegister<ir::StepKind>(reinterpret_cast<const std::byte*>(&packedKind), 0);
  ir::runLoneStep(ir::findHandler(kind), immediate, registers);
}

// Executable memory, freed with this object.
struct Code {
  virtual ~Code() = default;
  EntryPoint entry = nullptr;
  size_t bytes = 0;
};

struct Compiler {
  // Must stay first, since it is called on the modules of other builds too.
  std::span<const std::byte> (*buildId)();
  // From a plan to an ELF object, and from that to code. Both may run on many threads at once. They throw
  // std::runtime_error, which concerns only that plan, or std::bad_alloc, after which LLVM must not be used again.
  std::string (*compile)(const Plan& plan, const Target& target);
  std::unique_ptr<Code> (*load)(std::string_view object);
};

// The module's only export.
extern "C" [[gnu::visibility("default")]] const Compiler swivelLlvmCompiler;

}  // namespace swivel::jit::optimizer

// From a plan to machine code. This header and its users know nothing of LLVM's own.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "jit/plan.hpp"

namespace swivel::jit::optimizer {

// Compiled code names nothing outside itself, so it is told where this is.
using StepRunner = void (*)(uint64_t packedKind, uint64_t immediate, std::byte* registers);
using EntryPoint = uint32_t (*)(const uint64_t* arguments, std::byte* memory, uint32_t resumeAt, StepRunner runStep);
inline constexpr const char* kEntryName = "routine";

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

// Most processes never compile, so LLVM is not set up until compile() or load() calls this.
void startLlvm();

// Gives an ELF object. This and load() may run on many threads at once. They throw std::runtime_error, which
// concerns only that plan, or std::bad_alloc, after which LLVM must not be used again.
std::string compile(const Plan& plan, Isa level);

// Executable memory, freed with this object.
struct Code {
  virtual ~Code() = default;
  EntryPoint entry = nullptr;
  size_t bytes = 0;
};

std::unique_ptr<Code> load(std::string_view object);

}  // namespace swivel::jit::optimizer

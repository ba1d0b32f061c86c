// How long commands will take. The estimates choose where a command runs, and never change its result.
#pragma once

#include <array>
#include <atomic>
#include <chrono>

#include "base/function_ref.hpp"
#include "icd/commands/commands.hpp"

namespace swivel::icd {

std::chrono::nanoseconds costOf(const cmd::Transfer& transfer);

// Remembers how long an invocation took in each shader's last dispatch. Any thread may use it.
class DispatchCosts {
 public:
  std::chrono::nanoseconds of(const shader::Shader& shader, uint64_t invocations) const;
  void time(const shader::Shader& shader, uint64_t invocations, FunctionRef<void()> dispatch);

 private:
  // By digest, in nanoseconds. Shaders may share an entry. 0 is unknown.
  std::array<std::atomic<float>, 256> perInvocation_{};
};

}  // namespace swivel::icd

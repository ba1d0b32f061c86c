// A lane IR program that can be run, by whichever tier is ready.
#pragma once

#include <cstddef>
#include <memory>
#include <string>

#include "base/function_ref.hpp"
#include "base/hash.hpp"
#include "ir/program.hpp"

namespace swivel {
enum class Tier : uint8_t;
}

namespace swivel::jit {

using Arguments = std::array<uint64_t, ir::kMaxParameters>;

template <typename T>
uint64_t argument(T* pointer) {
  return reinterpret_cast<uintptr_t>(pointer);
}

// Safe to run from many threads at once. Callers hold an ExactFloatScope. A call that outlasts SWIVEL_TIMEOUT throws
// ShaderError.
class Routine {
 public:
  // A warm routine is expected to run a lot, so it skips the interpreter where there is a baseline tier.
  enum class Start : bool { Cold, Warm };

  // `name` is for logs and profiles.
  static std::shared_ptr<const Routine> create(const ir::Program& program, const std::string& name,
                                               Start start = Start::Cold);
  static std::shared_ptr<const Routine> create(const ir::Program& program, const std::string& name, Tier tier,
                                               Start start = Start::Cold);
  virtual ~Routine() = default;

  // For programs that do not yield. A host function may run another routine.
  virtual void run(const Arguments& arguments) const = 0;

  // For programs that yield: `state` is stateBytes() of 64-byte aligned memory that belongs to this call. Pass 0 to
  // start, then what the last step returned, until that is 0.
  virtual size_t stateBytes() const = 0;
  virtual uint32_t step(const Arguments& arguments, std::byte* state, uint32_t resumeAt) const = 0;

  // The one that the next call will use.
  virtual Tier tier() const = 0;

  // How the watchdog names the application's shader in it. Empty for the driver's own, and under SWIVEL_TIMEOUT.
  virtual const std::string& shader() const { return shader_; }

 private:
  std::string shader_;
};

using RoutinePtr = std::shared_ptr<const Routine>;

// One of the driver's own routines, from a process-wide cache of bounded size. When it is absent, `build` is called
// with a fresh current builder. The key must cover everything that `build` depends on.
RoutinePtr findRoutine(Digest key, const char* name, FunctionRef<void()> build);

}  // namespace swivel::jit

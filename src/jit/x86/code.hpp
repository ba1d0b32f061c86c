// The baseline tier, between the interpreter and LLVM: AVX2 or AVX-512 code, emitted directly in linear time.
#pragma once

#include "base/cpu.hpp"
#include "base/os/memory.hpp"
#include "jit/plan.hpp"

namespace swivel::jit::x86 {

// Set in the resume points of this tier: a call stays with the tier that began it.
inline constexpr uint32_t kResumeTag = 1U << 30;

inline bool isAvailable() { return activeIsa() >= Isa::Avx2; }

// It holds host addresses, so it is never kept on disk.
class Code {
 public:
  // Throws std::system_error if the system denies executable memory.
  explicit Code(const Plan& plan);

  // What a call needs: the frame, and then everything that does not fit in registers.
  size_t memoryBytes() const { return frameBytes_ + workBytes_; }
  const void* start() const { return pages_.data(); }
  size_t bytes() const { return pages_.size(); }
  // Whether LLVM's code would most likely be no faster.
  bool isAsFastAsLlvm() const { return isAsFastAsLlvm_; }

  // As Routine::step.
  uint32_t run(const uint64_t* arguments, std::byte* memory, uint32_t resumeAt) const {
    using Function = uint32_t (*)(const uint64_t* arguments, std::byte* workArea);
    return reinterpret_cast<Function>(pages_.data() + resumeAt % kResumeTag)(arguments, memory + frameBytes_);
  }

 private:
  os::Mapping pages_;
  size_t frameBytes_;
  size_t workBytes_;
  bool isAsFastAsLlvm_;
};

}  // namespace swivel::jit::x86

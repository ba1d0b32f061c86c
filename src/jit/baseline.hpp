// The baseline tier, between the interpreter and LLVM: machine code, emitted directly in linear time. Each
// architecture's folder implements it.
#pragma once

#include "base/os/memory.hpp"
#include "jit/plan.hpp"

namespace swivel::jit {

// Set in the resume points of this tier: a call stays with the tier that began it.
inline constexpr uint32_t kBaselineResume = 1U << 30;

// Whether the active CPU level has this tier.
bool hasBaseline();

// It holds host addresses, so it is never kept on disk.
class BaselineCode {
 public:
  // Needs hasBaseline(). Throws std::system_error if the system denies executable memory.
  explicit BaselineCode(const Plan& plan);

  // What a call needs: the frame, and then everything that does not fit in registers.
  size_t memoryBytes() const { return frameBytes_ + workBytes_; }
  const void* start() const { return pages_.data(); }
  size_t bytes() const { return pages_.size(); }

  // As Routine::step.
  uint32_t run(const uint64_t* arguments, std::byte* memory, uint32_t resumeAt) const {
    using Function = uint32_t (*)(const uint64_t* arguments, std::byte* workArea);
    return reinterpret_cast<Function>(pages_.data() + resumeAt % kBaselineResume)(arguments, memory + frameBytes_);
  }

 private:
  os::Mapping pages_;
  size_t frameBytes_ = 0;
  size_t workBytes_ = 0;
};

}  // namespace swivel::jit

#pragma once

#include <array>
#include <mutex>

#include "base/hash.hpp"
#include "base/process_mutex.hpp"

namespace swivel::shader::spirv {

// Remembers a few thousand digests, each in the one slot that its bits pick.
class RecentDigests {
 public:
  bool contains(Digest digest) {
    const std::lock_guard lock(mutex_);
    return slotOf(digest) == digest;
  }
  void add(Digest digest) {
    const std::lock_guard lock(mutex_);
    slotOf(digest) = digest;
  }

 private:
  Digest& slotOf(Digest digest) { return slots_[digest.low % slots_.size()]; }

  ProcessMutex mutex_;
  std::array<Digest, 4096> slots_;
};

}  // namespace swivel::shader::spirv

#pragma once

#include <array>
#include <mutex>

#include "base/hash.hpp"
#include "base/process_mutex.hpp"

namespace swivel::shader::spirv {

// A direct-mapped cache of digests.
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

  static inline ProcessMutex mutex_;
  std::array<Digest, 4096> slots_{};
};

}  // namespace swivel::shader::spirv

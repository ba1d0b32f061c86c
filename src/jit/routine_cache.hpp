// Lets the users of a routine share it.
#pragma once

#include <deque>
#include <mutex>
#include <unordered_map>

#include "base/process_mutex.hpp"
#include "jit/routine.hpp"

namespace swivel::jit {

struct CachedRoutine {
  RoutinePtr routine;
  // Of its program: all instructions, and those that call the host.
  size_t instructions;
  size_t calls;
};
using CachedRoutinePtr = std::shared_ptr<const CachedRoutine>;

// The routine, which keeps its entry in the cache.
inline RoutinePtr routineOf(const CachedRoutinePtr& entry) { return {entry, entry->routine.get()}; }

// It never drops a routine that someone holds. Of the others it keeps the newest, up to a number of instructions.
class RoutineCache {
 public:
  explicit RoutineCache(size_t spareInstructions) : spareInstructions_(spareInstructions) {}

  // Null if it is absent.
  CachedRoutinePtr find(Digest key);
  // As findRoutine().
  CachedRoutinePtr findOrBuild(Digest key, const char* name, Routine::Start start, FunctionRef<void()> build);

 private:
  CachedRoutinePtr add(Digest key, CachedRoutinePtr entry);

  const size_t spareInstructions_;
  ProcessMutex mutex_;
  std::unordered_map<Digest, std::weak_ptr<const CachedRoutine>, Digest::Hasher> index_;
  size_t sizeAfterPurge_ = 0;
  std::deque<CachedRoutinePtr> newest_;
  size_t newestInstructions_ = 0;
};

}  // namespace swivel::jit

#pragma once

#include "icd/sync/sync_object.hpp"

namespace swivel::icd {

// A binary semaphore is a timeline whose values the driver picks: each signal that is submitted takes the next one, and
// a wait is for the latest.
class Semaphore : public SyncObject {
 public:
  explicit Semaphore(const VkSemaphoreCreateInfo& info);

  // For an operation that is being submitted. A binary semaphore ignores `value`.
  SyncPoint pointToWaitFor(uint64_t value);
  SyncPoint pointToSignal(uint64_t value) const { return {payload(), isBinary_ ? payload()->nextSignal() : value}; }

 private:
  Semaphore(const VkSemaphoreTypeCreateInfo* timeline, bool isExportable);

  bool isBinary_;
};

}  // namespace swivel::icd

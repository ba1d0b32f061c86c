#include "icd/inspect/check/sync_hooks.hpp"

namespace swivel::icd {

void checkBeginSubmission(const Queue&, const Submission&) {}
void checkEndSubmission(const Submission&) {}
void checkHostWait(std::span<const VkFence>) {}
void checkHostWait(const Semaphore&, uint64_t) {}
void checkHostWait(const Queue&) {}
void checkHostWait(const QueryPool&, uint32_t, uint32_t) {}

}  // namespace swivel::icd

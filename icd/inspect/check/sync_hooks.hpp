// What the checks are told of queues and of the application's waits. Each does nothing unless SWIVEL_CHECK is on.
// Call none of them under a device's monitor.
#pragma once

#include <functional>
#include <span>

#include "icd/handles.hpp"

namespace swivel::icd {

class SyncObject;
struct Submission;

// On the thread that runs the submission: after its waits, and before its signals.
void checkBeginSubmission(const Queue& queue, const Submission& submission);
void checkEndSubmission(const Submission& submission);

// The application has waited for these, or asked after them. Those that are not signalled are ignored.
void checkHostWait(std::span<const VkFence> fences);
void checkHostWait(const Semaphore& timeline, uint64_t value);
void checkHostWait(const Queue& queue);
void checkHostWait(const Event& event);
void checkHostWait(const QueryPool& pool, uint32_t first, uint32_t count);

// The task for the submission that waits for a present's semaphores. It may be empty.
std::function<void()> checkPresentTask(const VkPresentInfoKHR& info);
// Either of those that the acquisition has signalled may be null.
void checkAcquire(const Image& image, const SyncObject* semaphore, const SyncObject* fence);

}  // namespace swivel::icd

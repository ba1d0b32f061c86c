// The layer runs each submission to its end, on the application's thread. One that waits for a timeline value which is
// yet to be signalled is held back, and runs within a later call.
#pragma once

#include "dump/labels.hpp"
#include "tools/layer/capture/stream.hpp"

namespace swivel::layer {

struct Queue {
  Queue(Device& device, VkQueue handle, uint32_t family) : stream(device, handle, family) {}

  Stream stream;
  dump::Labels labels;
};

// Returns once no submission that is held back will signal one of these. The lock is on the device's mutex.
void awaitSignals(Device& device, std::unique_lock<std::recursive_mutex>& lock,
                  std::span<const VkSemaphore> semaphores);

// Ends the dump, which then names the command that was running.
VkResult fail(Device& device, Failure failure);

}  // namespace swivel::layer

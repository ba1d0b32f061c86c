// Sleeping until a word changes. The word may be in memory that processes share.
#pragma once

#include <atomic>
#include <cstdint>

namespace swivel::os {

// Returns at once unless the word holds `seen`, and may return early. False if the time ran out.
bool waitForChange(const std::atomic<uint32_t>& word, uint32_t seen, uint64_t nanoseconds);
void wakeAll(const std::atomic<uint32_t>& word);

// The clock of those waits. It is the kernel's, which `swivel run --fixed-clock` does not stop.
uint64_t kernelNanoseconds();

}  // namespace swivel::os

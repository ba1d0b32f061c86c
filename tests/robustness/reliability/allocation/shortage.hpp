// Makes the driver's allocations fail, on whichever thread it asks.
#pragma once

#include <cstdint>

namespace swivel::test {

enum class Source : uint8_t {
  // operator new, malloc and its relatives, mmap and pthread_create.
  System,
  // Only pthread_create.
  Threads,
  // VkAllocationCallbacks, which every instance gets, and hands on to its devices and their objects.
  Callbacks,
};

// While it lives, the allocation after `successes` others fails, and if it `lasts`, so do all later ones.
class Shortage {
 public:
  Shortage(Source source, int64_t successes, bool lasts);
  ~Shortage();
  Shortage(const Shortage&) = delete;

  bool hasStruck() const;
};

// Made through the callbacks, and not freed.
int64_t liveCallbackAllocations();

// Turns LeakSanitizer off for this process.
void overlookLeaks();

}  // namespace swivel::test

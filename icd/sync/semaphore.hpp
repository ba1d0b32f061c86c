#pragma once

#include "icd/object.hpp"

namespace swivel::icd {

// A binary semaphore is a timeline whose values the driver picks: each signal that is submitted takes the next one, and
// a wait is for the latest.
class Semaphore : public Object {
 public:
  explicit Semaphore(const VkSemaphoreCreateInfo& info);

  struct Point {
    Semaphore* semaphore;
    uint64_t value;

    // Call these under the device's monitor.
    bool reached() const { return semaphore->value_ >= value; }
    void signal() const {
      if (!reached()) semaphore->value_ = value;
    }
  };

  // For an operation that is being submitted. A binary semaphore ignores `value`.
  Point pointToWaitFor(uint64_t value) { return {this, binary_ ? signalsSubmitted_ : value}; }
  Point pointToSignal(uint64_t value) { return {this, binary_ ? ++signalsSubmitted_ : value}; }

  // From the host, at once.
  void signal(Device& device, uint64_t value = 0);
  // Call this under the device's monitor.
  uint64_t value() const { return value_; }

 private:
  bool binary_ = true;
  uint64_t value_ = 0;
  uint64_t signalsSubmitted_ = 0;
};

}  // namespace swivel::icd

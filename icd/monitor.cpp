#include "icd/monitor.hpp"

#include <chrono>

namespace swivel::icd {

void Monitor::update(FunctionRef<void()> change) {
  access(change);
  changed_.notify_all();
}

void Monitor::access(FunctionRef<void()> function) {
  const std::lock_guard lock(mutex_);
  function();
}

VkResult Monitor::waitUntil(FunctionRef<bool()> condition, uint64_t nanoseconds) {
  // About 146 years. Anything longer would overflow the clock.
  constexpr uint64_t kLongestTimeout = uint64_t{1} << 62;
  const auto over = [&] { return lost_ || condition(); };
  std::unique_lock lock(mutex_);
  if (nanoseconds >= kLongestTimeout) {
    changed_.wait(lock, over);
  } else if (nanoseconds == 0 ? !over() : !changed_.wait_for(lock, std::chrono::nanoseconds(nanoseconds), over)) {
    return VK_TIMEOUT;
  }
  return lost_ ? VK_ERROR_DEVICE_LOST : VK_SUCCESS;
}

void Monitor::loseDevice() {
  update([&] { lost_ = true; });
}

}  // namespace swivel::icd

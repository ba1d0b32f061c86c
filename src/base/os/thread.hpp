// The driver's own threads. They take none of the application's signals, and their stacks do not depend on `ulimit -s`.
#pragma once

#include <pthread.h>

#include <cstddef>
#include <functional>

namespace swivel::os {

// Enough to parse and lower the most deeply nested shader that is accepted, even under a sanitizer.
inline constexpr size_t kThreadStackBytes = size_t{8} << 20;

// As std::jthread: it throws std::system_error if it cannot start, and is joined when it is destroyed.
class Thread {
 public:
  explicit Thread(std::function<void()> body);
  ~Thread();
  Thread(const Thread&) = delete;
  Thread& operator=(const Thread&) = delete;

 private:
  std::function<void()> body_;
  pthread_t handle_{};
};

// For a thread that nothing waits for, even at exit. Says whether it started.
bool startDetachedThread(void (*body)(), size_t stackBytes = kThreadStackBytes);

// These act on the calling thread. A name has at most 15 characters.
void setThreadName(const char* name);
void lowerThreadPriority(int niceness);
// False where the stack's size is unknown.
bool hasFreeStack(size_t bytes);

}  // namespace swivel::os

#include "base/os/thread.hpp"

#include <sys/auxv.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstdint>
#include <system_error>

#include "base/race_detector.hpp"

namespace swivel::os {
namespace {

// While it lives, this thread starts others with the application's signals blocked. They would otherwise take one that
// the application blocks later, to wait for it. Faults still reach their handlers, and profilers their samples.
class BlockedSignals {
 public:
  BlockedSignals() {
    sigset_t blocked;
    sigfillset(&blocked);
    for (const int kept : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGSYS, SIGPROF}) sigdelset(&blocked, kept);
    pthread_sigmask(SIG_BLOCK, &blocked, &before_);
  }
  ~BlockedSignals() { pthread_sigmask(SIG_SETMASK, &before_, nullptr); }
  BlockedSignals(const BlockedSignals&) = delete;
  BlockedSignals& operator=(const BlockedSignals&) = delete;

 private:
  sigset_t before_;
};

// Gives 0 or an errno value.
template <typename Body>
int start(pthread_t& handle, Body* body, size_t stackBytes) {
  const auto run = [](void* argument) -> void* {
    const HiddenFromRaceDetector hidden;
    (*reinterpret_cast<Body*>(argument))();
    return nullptr;
  };
  const BlockedSignals blocked;
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, stackBytes);
  const int error = pthread_create(&handle, &attributes, run, reinterpret_cast<void*>(body));
  pthread_attr_destroy(&attributes);
  return error;
}

struct StackBounds {
  uintptr_t lowest = 0;
  uintptr_t highest = 0;
};

// For this stack, pthread_getattr_np would parse all of /proc/self/maps. The program's path lies at its very top.
StackBounds boundsOfMainStack() {
  rlimit limit{};
  getrlimit(RLIMIT_STACK, &limit);
  const uintptr_t highest = getauxval(AT_EXECFN);
  return {highest - std::min<uintptr_t>({limit.rlim_cur, kThreadStackBytes, highest}), highest};
}

StackBounds boundsOfOwnStack() {
  if (gettid() == getpid()) return boundsOfMainStack();
  pthread_attr_t attributes;
  if (pthread_getattr_np(pthread_self(), &attributes) != 0) return {};
  void* lowest = nullptr;
  size_t bytes = 0;
  pthread_attr_getstack(&attributes, &lowest, &bytes);
  pthread_attr_destroy(&attributes);
  return {reinterpret_cast<uintptr_t>(lowest), reinterpret_cast<uintptr_t>(lowest) + bytes};
}

}  // namespace

Thread::Thread(std::function<void()> body) : body_(std::move(body)) {
  if (const int error = start(handle_, &body_, kThreadStackBytes))
    throw std::system_error(error, std::generic_category(), "starting a thread");
}

Thread::~Thread() { pthread_join(handle_, nullptr); }

bool startDetachedThread(void (*body)(), size_t stackBytes) {
  pthread_t handle;
  if (start(handle, body, stackBytes) != 0) return false;
  pthread_detach(handle);
  return true;
}

void setThreadName(const char* name) { pthread_setname_np(pthread_self(), name); }

// On Linux, nice() affects only the calling thread.
void lowerThreadPriority(int niceness) { [[maybe_unused]] const int result = nice(niceness); }

// A fiber or a coroutine runs outside its thread's stack, on one whose size is unknown.
bool hasFreeStack(size_t bytes) {
  thread_local const StackBounds bounds = boundsOfOwnStack();
  const auto here = reinterpret_cast<uintptr_t>(__builtin_frame_address(0));
  return here >= bounds.lowest + bytes && here < bounds.highest;
}

}  // namespace swivel::os

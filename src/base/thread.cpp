#include "base/thread.hpp"

#include <csignal>
#include <system_error>

#include "base/race_detector.hpp"

namespace swivel {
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

}  // namespace swivel

#include "base/process_mutex.hpp"

#include <thread>
#include <utility>

#include "base/os/process.hpp"

namespace swivel {
namespace {

std::mutex listMutex;
ProcessMutex* first = nullptr;

}  // namespace

ProcessMutex::ProcessMutex() {
  [[maybe_unused]] static const bool registered = os::onFork(unlockAll, lockAll, unlockAll);
  const std::lock_guard lock(listMutex);
  next_ = std::exchange(first, this);
}

ProcessMutex::~ProcessMutex() {
  const std::lock_guard lock(listMutex);
  ProcessMutex** link = &first;
  while (*link != this) link = &(*link)->next_;
  *link = next_;
}

// Threads may nest these in any order, so it starts again at one that is taken.
void ProcessMutex::lockAll() {
  for (;; std::this_thread::yield()) {
    listMutex.lock();
    ProcessMutex* taken = first;
    while (taken && taken->try_lock()) taken = taken->next_;
    if (!taken) return;
    unlockUpTo(taken);
  }
}

void ProcessMutex::unlockAll() { unlockUpTo(nullptr); }

void ProcessMutex::unlockUpTo(const ProcessMutex* end) {
  for (ProcessMutex* mutex = first; mutex != end; mutex = mutex->next_) mutex->unlock();
  listMutex.unlock();
}

}  // namespace swivel

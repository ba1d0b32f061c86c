#include "base/os/page_traps.hpp"

#include <signal.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cerrno>
#include <mutex>
#include <utility>

namespace swivel::os {
namespace {

struct Trap {
  std::span<std::byte> pages;
  std::byte* touched = nullptr;
  bool isWrite = false;
};

// A signal handler cannot take a mutex. No thread faults while it holds this.
class SpinLock {
 public:
  void lock() {
    while (held_.test_and_set(std::memory_order_acquire)) {
    }
  }
  void unlock() { held_.clear(std::memory_order_release); }

 private:
  std::atomic_flag held_;
};

SpinLock spinLock;
std::array<Trap, kMaxPageTraps> armed;
size_t armedCount = 0;
// The address of the last fault outside the traps, since they were last disarmed.
void* lastStray = nullptr;
struct sigaction previousAction;

void protect(std::span<std::byte> pages, int protection) { mprotect(pages.data(), pages.size(), protection); }

// The first fault allows reading, so a second at the same address is a write.
bool handle(std::byte* address) {
  const std::lock_guard lock(spinLock);
  for (Trap& trap : std::span(armed).first(armedCount)) {
    if (uintptr_t(address) - uintptr_t(trap.pages.data()) >= trap.pages.size()) continue;
    protect(trap.pages, trap.touched ? PROT_READ | PROT_WRITE : PROT_READ);
    trap.isWrite |= trap.touched == address;
    if (!trap.touched) trap.touched = address;
    return true;
  }
  // Another thread may have just disarmed its trap, so it is tried once more.
  return std::exchange(lastStray, address) != address;
}

void onFault(int signal, siginfo_t* info, void* context) {
  const int error = errno;
  const bool isHandled = info->si_code == SEGV_ACCERR && handle(static_cast<std::byte*>(info->si_addr));
  errno = error;
  if (isHandled) return;
  if (previousAction.sa_flags & SA_SIGINFO) return previousAction.sa_sigaction(signal, info, context);
  if (previousAction.sa_handler != SIG_DFL && previousAction.sa_handler != SIG_IGN) {
    return previousAction.sa_handler(signal);
  }
  sigaction(signal, &previousAction, nullptr);
  raise(signal);
}

// False once the application has put a handler of its own in place, which would take a trap for a crash.
bool isHandlerInPlace() {
  static const bool isInstalled = [] {
    struct sigaction action{};
    action.sa_sigaction = onFault;
    action.sa_flags = SA_SIGINFO | SA_ONSTACK;
    return sigaction(SIGSEGV, &action, &previousAction) == 0;
  }();
  struct sigaction current{};
  return isInstalled && sigaction(SIGSEGV, nullptr, &current) == 0 && current.sa_sigaction == onFault;
}

}  // namespace

size_t pageBytes() {
  static const auto bytes = size_t(sysconf(_SC_PAGESIZE));
  return bytes;
}

void releasePages(std::span<std::byte> pages) { madvise(pages.data(), pages.size(), MADV_DONTNEED); }

void armPageTraps(std::span<const std::span<std::byte>> traps) {
  if (traps.empty() || !isHandlerInPlace()) return;
  const std::lock_guard lock(spinLock);
  for (armedCount = 0; armedCount < std::min(traps.size(), kMaxPageTraps); ++armedCount) {
    armed[armedCount] = {traps[armedCount]};
    protect(traps[armedCount], PROT_NONE);
  }
}

std::vector<PageTouch> disarmPageTraps() {
  std::vector<PageTouch> touches;
  touches.reserve(kMaxPageTraps);
  const std::lock_guard lock(spinLock);
  for (size_t index = 0; index < armedCount; ++index) {
    const Trap& trap = armed[index];
    protect(trap.pages, PROT_READ | PROT_WRITE);
    if (trap.touched) touches.push_back({index, uintptr_t(trap.touched), trap.isWrite});
  }
  armedCount = 0;
  lastStray = nullptr;
  return touches;
}

}  // namespace swivel::os
